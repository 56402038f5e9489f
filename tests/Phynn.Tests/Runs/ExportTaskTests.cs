namespace Phynn.Tests.Runs;

public sealed class ExportTaskTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly HeardNotices heard = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_result_names_the_files_and_the_generator_s_rate()
    {
        var options = new ExportOptions { Rate = "96/tau_D", Examples = "2-3", Listener = heard };

        var result = SmallRun.Result.Model.Export(folder["out"], options);

        // The delay is 0.92 ms. The input takes one, and the run three.
        Near.Equal(96 / 0.92e-3, result.SampleRate!.Value, 1e-3);
        Assert.Equal((folder["out"], true, 4 * 96), (result.Path, result.RateIsInHertz, result.SamplesPerExample));
        Assert.Equivalent(Directory.GetFiles(result.Path).Select(Path.GetFileName), result.Names, strict: true);
        Assert.Equal(1 + (4 * 96), File.ReadLines(folder["out/drive_3.csv"]).Count());
        Assert.Empty(heard.Notices);
    }

    [Fact]
    public void A_map_has_no_rate()
    {
        var result = TrainMap("data.csv").Export(folder["out"], new ExportOptions { Format = "mat" });

        Assert.Equal(Path.Combine(folder["out"], "export.mat"), result.Path);
        Assert.Contains("mask", result.Names);
        Assert.Null(result.SampleRate);
    }

    [Fact]
    public void A_changed_parameter_is_said_to_have_no_effect()
    {
        var options = new ExportOptions { Overrides = [Override.Parse("sigma=1")], Listener = heard };

        SmallRun.Result.Model.Export(folder["all.npz"], options);

        Assert.StartsWith("--set sigma: this has no effect", Assert.Single(heard.Notices), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("run/model.npz", "run/model.npz")]
    [InlineData("", "bias.csv")]
    public void An_export_never_replaces_the_run_or_its_data(string path, string spared)
    {
        var model = TrainMap("bias.csv");
        var before = File.ReadAllBytes(folder[spared]);

        var fault = Assert.Throws<InputException>(() => model.Export(folder[path]));

        Assert.Contains("would overwrite", fault.Message, StringComparison.Ordinal);
        Assert.Equal(before, File.ReadAllBytes(folder[spared]));
        Assert.False(File.Exists(folder["mask.csv"]));
    }

    private Model TrainMap(string dataName)
    {
        var rows = Enumerable.Range(0, 40).Select(i => $"{i % 7},{i % 3},{(i % 7 > 3 ? "high" : "low")}");
        var experiment = Experiment.Load("multilayer").With("N", 4).With("epochs", 1)
            .With("data.source", folder.Write(dataName, "a,b,label\n" + string.Join('\n', rows)));
        return experiment.Train(experiment.LoadData(), SmallRun.Options with { Folder = folder["run"] }).Model;
    }
}
