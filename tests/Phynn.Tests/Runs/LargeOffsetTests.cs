using System.Globalization;
using Phynn.Formats;
using Phynn.Formats.Readers;
using Phynn.Tests.Formats;

namespace Phynn.Tests.Runs;

public sealed class LargeOffsetTests : DataTest
{
    private static readonly Experiment Quick = Experiment.Load()
        .With("time.step", "tau_D/48").With("epochs", 12).With("training.alignment", false).With(
            "training.checks", "false");

    private static readonly TrainingOptions Options = new() { Threads = 1, Listener = new Heard() };
    private static readonly EvaluationOptions Quiet = new() { Threads = 1, Listener = new Heard() };

    [Fact]
    public void An_input_and_a_target_with_large_offsets_are_learned_as_they_are_without()
    {
        var plain = Train(Table("plain.csv", 0, 0));
        var shifted = Train(Table("shifted.csv", 1e9, 1550));
        shifted.Model.Save(Files["model.npz"]);
        var model = Model.Load(Files["model.npz"]);

        Assert.InRange(plain.TestScore, 0, 0.5);
        Assert.Equal(plain.TestScore, shifted.TestScore, 1e-3);
        Assert.Equal(shifted.TestScore, model.EvaluateData(Quiet).Score!.Value, 1e-5);
        Assert.Equal(plain.Model.Bias.Span[0] + 1550, model.Bias.Span[0], 1e-6);
        Assert.Equal(1550, model.Predict([1e9f, 0])[0], 0.01);

        // Another file has another first value, and is read by the model's offsets all the same.
        var (near, far) = (Table("near.csv", 0, 0, seed: 2), Table("far.csv", 1e9, 1550, seed: 2));
        Assert.All(
            Written(plain.Model, near, 0).Zip(Written(model, far, 0)),
            pair => Assert.Equal(pair.First + 1550, pair.Second, 1e-6));
        Assert.All(Written(plain.Model, near, 1).Zip(Written(model, far, 1)), pair =>
            Assert.Equal(pair.First + 1550, pair.Second, 1e-9));
        Assert.Equal(plain.Model.Evaluate(Dataset.Load(near), Quiet), model.Evaluate(Dataset.Load(far), Quiet), 1e-3);
    }

    [Fact]
    public void A_forecast_keeps_the_digits_of_its_series_also_when_it_is_fed_back()
    {
        double[] Ahead(double offset)
        {
            var path = Files.Write($"{offset}.csv", "v\n" + Lines(200, i => $"{offset + Math.Sin(i / 3.0):F6}"));
            Train(path).Model.Save(Files["model.npz"]);
            return Column(Model.Load(Files["model.npz"]).With("data.source", path).PredictAhead(5, Quiet), 0);
        }

        Assert.All(Ahead(1e9).Index(), row => Assert.Equal(1e9 + Math.Sin((200 + row.Index) / 3.0), row.Item, 0.01));
    }

    [Fact]
    public void Arrays_of_float64_keep_their_digits_too()
    {
        double[] values = [.. Enumerable.Range(0, 20).Select(i => 1e9 + (i * 7 % 20 / 8.0))];
        Npz.Write(
            Files["a.npz"], new Dictionary<string, NdArray>
            {
                ["X"] = new(values, 20, 1),
                ["y"] =
                NdArray.Vector(values)
            });

        foreach (var data in new[] { Whole(Files["a.npz"]), Dataset.FromArrays(values, values, null, values, values) })
        {
            Assert.Equal(values.Select(value => (float)(value - 1e9)), Values(data.Train));
            Assert.Equal(Values(data.Train), data.Train.Targets!);
            Assert.Equal(1e9f, data.TestExamples().Inputs[0]);
        }
    }

    private static TrainingResult Train(string path)
    {
        var experiment = Quick.With("data.source", path);
        return experiment.Train(experiment.LoadData(), Options);
    }

    private static double[] Written(Model model, string path, int column) =>
        Column(model.With("data.source", path).PredictData(Quiet), column);

    private static double[] Column(Predictions predictions, int column)
    {
        using var text = new StringWriter();
        predictions.WriteCsv(text);
        var rows = text.ToString().TrimEnd().Split('\n').Skip(1);
        return [.. rows.Select(row => double.Parse(row.Split(',')[column], CultureInfo.InvariantCulture))];
    }

    // A float has one value for all of f, and a few for y.
    private string Table(string name, double hertz, double nanometres, int seed = 1)
    {
        var random = new Random(seed);
        return Files.Write(name, "f,g,y\n" + Lines(300, _ =>
        {
            var (f, g) = (random.Next(-999, 999) / 1e3, random.Next(-999, 999) / 1e3);
            return $"{hertz + f:F3},{g},{nanometres + (2e-4 * (f + g)):F8}";
        }));
    }
}
