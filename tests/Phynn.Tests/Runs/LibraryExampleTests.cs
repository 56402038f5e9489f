using Phynn.Formats.Sources;

namespace Phynn.Tests.Runs;

/// <summary>The examples of docs/library.md, word for word.</summary>
public sealed class LibraryExampleTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_example_in_the_docs_is_in_this_file()
    {
        static string Words(string code) =>
            string.Join(' ', code.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

        var tests = Words(Repository.Read("tests/Phynn.Tests/Runs/LibraryExampleTests.cs"));
        var examples = Repository.CodeBlocks("docs/library.md", "csharp");

        Assert.NotEmpty(examples);
        Assert.All(examples, example => Assert.Contains(Words(example), tests));
    }

    [Fact]
    public void A_few_lines_train_save_and_predict()
    {
        var path = folder["model.npz"];

        var experiment = Experiment.Load("optoelectronic").With("beta", 2.5).With("epochs", 20);
        var result = experiment.Train(Dataset.Load("digits"));
        Console.WriteLine($"test accuracy {result.TestScore:0.000}");
        result.Model.Save(path);

        var model = Model.Load(path);
        var image = new float[model.Features];
        var probabilities = model.Predict(image);
        var digit = model.Classes[Array.IndexOf(probabilities, probabilities.Max())];
        var withNoise = model.With("sigma", 0.2).Evaluate(Dataset.Load("digits"), new EvaluationOptions { Refine = 4 });

        Assert.InRange(result.TestScore, 0.9, 1);
        Near.Equal(1, probabilities.Sum(), 1e-5);
        Assert.Matches("^[0-9]$", digit);
        Assert.True(withNoise < result.TestScore);
    }

    [Fact]
    public void A_stream_is_fed_row_by_row()
    {
        var series = GeneratedSeries.MackeyGlass(7100);
        var measured = series[1000..1300];

        var model = Experiment.Load("reservoir").With("data.source", "mackey-glass").LoadAndTrain(new()).Model;
        var future = model.PredictAhead(100).Values;    // the 100 rows after the test part

        using var predictor = model.CreatePredictor();
        var next = new float[model.Outputs];
        foreach (var value in measured)
        {
            predictor.Next([value], next);    // next[0] is the forecast of the value to come
        }

        predictor.Reset();    // back to rest, for another series

        Near.Equal(series[1300], next[0], 1e-3);
        Near.Equal(series[7000..7020].Select(x => (double)x), future[..20].ToArray(), 0.05);
    }

    [Fact]
    public void Arrays_train_a_model_that_shows_its_own()
    {
        var (inputs, labels) = (new float[200, 2], new string[200]);
        for (var i = 0; i < labels.Length; i++)
        {
            (inputs[i, 0], inputs[i, 1]) = (i % 20 / 20f, i / 20 / 10f);
            labels[i] = inputs[i, 0] > inputs[i, 1] ? "below" : "upper";
        }

        var data = Dataset.FromArrays(inputs, labels);    // a float[examples, features], and a string for each example
        var model = Experiment.Load().With("epochs", 20).Train(data).Model;
        var firstStep = model.Mask[..model.Features];
        var gain = model.Controls["u1"];

        using var predictor = model.CreatePredictor();
        var probabilities = predictor.Predict([0.9f, 0.1f]);

        Assert.Equal((2, 3 * 196), (firstStep.Length, gain.Length));
        Assert.InRange(probabilities[model.Classes.ToList().IndexOf("below")], 0.7, 1);
    }

    [Fact]
    public void A_model_is_simulated_checked_exported_and_reported()
    {
        var (model, waveformsPath, reportPath) = (SmallRun.Result.Model, folder["waves.npz"], folder["report.html"]);

        var first = model.Simulate(new SimulationOptions { Input = 0.1 });
        var next = model.Simulate(new SimulationOptions { Start = first.End });
        var r = first.States["r"].Concat(next.States["r"]).ToArray();

        var check = model.Experiment.Check();
        var export = model.Export(waveformsPath, new ExportOptions { Examples = "1-10", Rate = "1MS/s" });
        var report = Report.Write(model, reportPath);
        var answers = model.With("data.source", "digits").PredictData();

        Assert.Equal(1 + (2 * 3 * 48), r.Length);
        Assert.Equal(4, check.Gradients.Count);
        Assert.Contains("drive_r", export.Names);
        Assert.Contains("<svg", File.ReadAllText(report.Path));
        Assert.Equal(359, answers.Labels.Count);
    }

    [Fact]
    public void A_run_reports_its_progress_and_keeps_a_folder()
    {
        var (experiment, runFolder) = (SmallRun.Experiment, folder["run"]);

        var progress = new Progress<TrainingProgress>(now =>
        {
            if (now.Finished is { } epoch)
            {
                Console.WriteLine($"epoch {epoch.Epoch} of {now.Epochs}: {epoch.TestScore:0.000}");
            }
        });
        using var cancellation = new CancellationTokenSource(TimeSpan.FromMinutes(10));
        var options = new TrainingOptions { Folder = runFolder, Resume = true, Threads = 1 };
        var result = experiment.Train(experiment.LoadData(), options, progress, cancellation.Token);

        Assert.Equal(result.History, Model.Load(runFolder).History);
    }

    [Fact]
    public void A_system_without_a_file_learns() =>
        Assert.InRange(Layers().Train(Dataset.Load("digits")).TestScore, 0.9, 1);

    [Fact]
    public void A_users_device_is_trained_through_rough_equations_and_is_what_the_model_fits()
    {
        var experiment = Layers();

        var result = experiment.Train(Dataset.Load("digits"), new TrainingOptions { Device = new SoftClipper() });

        Assert.InRange(result.TestScore, 0.9, 1);
        var image = new float[64];
        var onDevice = new EvaluationOptions { Device = new SoftClipper() };
        Assert.NotEqual(result.Model.Predict(image), result.Model.Predict(image, onDevice));
        Assert.Equal(result.TestScore, result.Model.Evaluate(Dataset.Load("digits"), onDevice));
    }

    [Fact]
    public void A_users_rule_trains_the_mask_and_beats_the_readout_alone()
    {
        var experiment = Layers();

        var result = experiment.Train(Dataset.Load("digits"), new TrainingOptions { Rule = new DirectError() });

        var readoutAlone = experiment.With("method", "elm").Train(Dataset.Load("digits"));
        Assert.True(result.History[^1].Loss < readoutAlone.History[^1].Loss);
        Assert.InRange(result.TestScore, 0.9, 1);
    }

    private static Experiment Layers()
    {
        var experiment = Experiment.FromEquations("x[n+1] = tanh(gain*x + u)", input: "x", output: "x")
            .With("gain", 1.5)
            .With("states.x.shape", 40)
            .With("controls.u.shape", 40)
            .With("time.end", 2)
            .With("epochs", 20);
        return experiment;
    }

    private sealed class SoftClipper : IDevice
    {
        public Recording Recording { get; } = new(["x"]);

        public void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation)
        {
            var u = waveforms.Control("u");
            var record = new float[traces.Length("x")];
            for (var example = 0; example < waveforms.Examples; example++)
            {
                var start = waveforms.Input("x", example);
                for (var i = 0; i < record.Length; i++)
                {
                    var before = i < start.Length ? start[i] : record[i - start.Length];
                    var drive = (1.8f * before) + u[i];
                    record[i] = drive / (1 + Math.Abs(drive));
                }

                traces.Write("x", example, record);
            }
        }
    }

    private sealed class DirectError : ILearningRule
    {
        public IReadOnlyList<string> Signals => ["x"];

        public void Update(Waveforms waveforms, Traces traces, ReadOnlySpan<float> errors, Gradients gradients)
        {
            var outputs = errors.Length / waveforms.Examples;
            var gradient = new float[waveforms.Input("x", 0).Length];
            for (var example = 0; example < waveforms.Examples; example++)
            {
                var x = traces.Read("x", example);
                for (var i = 0; i < gradient.Length; i++)
                {
                    gradient[i] = errors[(example * outputs) + (i % outputs)] * (1 - (x[i] * x[i]));
                }

                gradients.AddInput("x", example, gradient);
            }
        }
    }
}
