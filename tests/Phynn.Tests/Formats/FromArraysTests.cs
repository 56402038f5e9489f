using Phynn.Formats;
using Phynn.Tests.Runs;

namespace Phynn.Tests.Formats;

public sealed class FromArraysTests : DataTest
{
    private const int Count = 40;

    private static readonly int[] Labels = [.. Enumerable.Range(0, Count).Select(i => i % 2)];

    public static TheoryData<DataOptions> Options { get; } =
    [
        new DataOptions { Missing = MissingValues.Fill },
        new DataOptions { Missing = MissingValues.Drop, Validation = 0.25, SplitSeed = 3, TrainLimit = 20 },
        new DataOptions { Missing = MissingValues.Fill, Window = 4 },
        new DataOptions { Missing = MissingValues.Fill, Task = TaskKind.Regression, Ignore = "1" },
    ];

    [Theory]
    [MemberData(nameof(Options), DisableDiscoveryEnumeration = true)]
    public void Arrays_give_the_data_set_of_a_file_that_holds_them(DataOptions options)
    {
        var flat = Flat();
        flat[7] = float.NaN;
        var path = WriteArrays("a.npz", ("X", new NdArray(flat, Count, 3)), ("y", NdArray.Vector(Labels)));
        var (singles, doubles) = (new float[Count, 3], new double[Count, 3]);
        for (var i = 0; i < flat.Length; i++)
        {
            doubles[i / 3, i % 3] = singles[i / 3, i % 3] = flat[i];
        }

        var file = Dataset.Load(path, options);

        foreach (var inputs in new Array[] { flat, singles, doubles })
        {
            var data = Dataset.FromArrays(inputs, Labels, options, features: 3);
            Assert.Equal(file.Describe().Fingerprint, data.Describe().Fingerprint);
            Assert.Equal(file.Notices.Count, data.Notices.Count);
        }
    }

    [Fact]
    public void Neither_the_caller_nor_an_earlier_reading_changes_the_copy()
    {
        var (inputs, labels) = (Flat(), Labels.ToArray());
        inputs[7] = float.NaN;
        var data = Dataset.FromArrays(inputs, labels, new() { Missing = MissingValues.Fill }, features: 3);
        Assert.True(float.IsNaN(inputs[7]));
        var before = data.TestExamples().Inputs;

        Array.Clear(inputs);
        Array.Clear(labels);

        Assert.Equal(before, data.TestExamples().Inputs);
        Assert.Equal(before, data.Reload(data.Options).TestExamples().Inputs);
        Refused(() => data.Reload(new DataOptions()), "inputs, row 3, column 2", "NaN");
    }

    [Fact]
    public void A_file_is_read_again_under_other_options() =>
        Assert.Equal(1000, Dataset.Load("spirals").Reload(new() { TestFraction = 0.5 }).Describe().TestCount);

    [Fact]
    public void Strings_name_the_classes_as_they_are_given()
    {
        string[] labels = ["7", "07", "cat", "7"];
        double[] inputs = [1, 2, 3, 4];

        var data = Dataset.FromArrays(inputs, labels, testInputs: inputs, testTargets: labels);

        Assert.Equal(["07", "7", "cat"], data.Describe().Classes);
        Assert.Equal([2, 4, 2], data.Describe().ClassCounts);
        Assert.Equal([1, 0, 2, 1], data.TestExamples().Labels!);
    }

    [Fact]
    public void Floats_are_quantities_even_if_whole_and_rows_are_examples_even_if_few()
    {
        float[,] wide = { { 1, 2, 3 }, { 4, 5, 6 } };

        var several = Dataset.FromArrays(wide, wide, testInputs: wide, testTargets: wide).TestExamples();
        var one = Dataset.FromArrays(Flat(), Array.ConvertAll(Labels, label => (double)label), features: 3).Describe();

        Assert.Equal(2, several.Count);
        Assert.Equal([1, 2, 3, 4, 5, 6], several.Inputs);
        Assert.Equal([1, 2, 3, 4, 5, 6], several.Targets!);
        Assert.Equal((TaskKind.Regression, 32, 8), (one.Task, one.TrainCount, one.TestCount));
        Assert.Equal((0f, 1f), one.TargetRange);
    }

    [Fact]
    public void Images_are_told_by_their_axes_or_their_values()
    {
        Assert.Equal("8x9", Dataset.FromArrays(new byte[Count, 8, 9], Labels).Describe().Image);
        Noticed(Dataset.FromArrays(new float[Count, 64], Labels), "8x8 images");
    }

    [Fact]
    public void What_does_not_fit_is_refused_by_name()
    {
        var rows = new float[Count, 3];

        Refused(() => Dataset.FromArrays(new float[3, Count], Labels), "3 examples", "targets is 40 long");
        Refused(() => Dataset.FromArrays(Flat(), Labels), "number of features");
        Refused(() => Dataset.FromArrays(Flat(), Labels, features: 7), "features is 7", "120 values");
        Refused(() => Dataset.FromArrays(rows, Labels, features: 0), "features is 0");
        Refused(() => Dataset.FromArrays(new float[Count][], Labels), "inputs", "rectangular");
        Refused(() => Dataset.FromArrays(new string[Count], Labels), "inputs", "text");
        Refused(() => Dataset.FromArrays(new float[0, 3], Labels), "inputs: it is empty");
        Refused(() => Dataset.FromArrays(rows, Labels, testInputs: rows), "testTargets: it is missing");
        Refused(() => Dataset.FromArrays(rows, Labels, null, new float[Count, 2], Labels), "testInputs", "3 values");
        Refused(() => Dataset.FromArrays(rows, Labels, new() { Target = "2" }), "data.target is for files");
        Refused(() => Dataset.FromArrays(rows, Labels, new() { Header = false }), "data.header is for files");
        Refused(() => Dataset.FromArrays(rows, Labels, new() { TestFraction = 0.5 }, rows, Labels), "test_fraction");
    }

    [Fact]
    public void A_run_on_arrays_resumes_and_its_model_works_but_loads_no_other_data()
    {
        var experiment = SmallRun.Experiment.With("shift", 0).With("batch", 8);
        var options = SmallRun.Options with { Folder = Files["run"], Resume = true };
        static Dataset Data() => Dataset.FromArrays(Flat(), Labels, features: 3);
        using var stop = new CancellationTokenSource();
        var whole = experiment.Train(Data(), SmallRun.Options).Model;

        Assert.Throws<OperationCanceledException>(() =>
            experiment.Train(Data(), options, new SmallRun.Watcher(_ => stop.Cancel()), stop.Token));
        Experiment.Load(Files["run"]).Train(Data(), options);

        var (model, test) = (Model.Load(Files["run"]), Data().TestExamples());
        var probabilities = model.Predict(test.Inputs);
        var right = probabilities.Chunk(2).Where((row, i) => row[test.Labels![i]] > 0.5).Count();
        Assert.Equal(whole.Predict(test.Inputs), probabilities);
        Assert.Equal((double)right / test.Count, model.Evaluate(Data()));
        Refused(model.Experiment.LoadData, "a program's arrays");
        Refused(Experiment.Load(Files["run"]).LoadData, "a program's arrays");
    }

    private static float[] Flat() => [.. Enumerable.Range(0, 3 * Count).Select(i => MathF.Sin(i * i))];
}
