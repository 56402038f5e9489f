namespace Phynn.Cli.Tests.StreamTasks;

public sealed class StreamCommandTests : StreamFiles
{
    private const string Leaky = """
        system = { equations = "x[n+1] = 0.8*x + u", input = "u", output = "x" }
        controls.u = 0
        time.frame = 1
        data.source = "narma10"
        """;

    // The washout is shorter than the longest filter in one case, and longer in the other.
    [Theory]
    [InlineData(10)]
    [InlineData(60)]
    public void The_linear_filter_is_exact_for_a_target_that_is_one(int washout)
    {
        var u = Uniform(1010);
        FormattableString Row(int k) => $"{u[k + 10]},{u[k + 7] - (0.5 * u[k])}";
        var test = Table("u,y", 300, k => Row(700 + k), "test.csv");
        var data = Table("u,y", 700, Row);

        var json = Train(data, "--test", test, "--target", "y", "--set", $"washout={washout}", "--json").Json;

        Near.Equal(0, json.GetProperty("baseline_nrmse").GetDouble(), 1e-5);
    }

    // Of white noise, the best filter gives the mean, and the last value has twice the variance for its error.
    [Fact]
    public void No_baseline_sees_the_value_that_it_forecasts()
    {
        var u = Uniform(5000);

        var json = Train(Table("x", u.Length, k => $"{u[k]}"), "--json").Json;

        Near.Equal(1, json.GetProperty("baseline_nrmse").GetDouble(), 0.03);
        Near.Equal(Math.Sqrt(2), json.GetProperty("last_value_nrmse").GetDouble(), 0.06);
    }

    [Fact]
    public void The_baseline_of_labelled_series_tells_a_rise_from_a_fall_though_their_means_are_alike()
    {
        var u = Uniform(60 * 11);
        double Ramp(int k) => ((k % 11) - 5) * ((k / 11 % 2) - 0.5);
        var data = Table("series,x,label", u.Length, k => $"{k / 11},{u[k] + Ramp(k)},c{k / 11 % 2}");

        Assert.Equal(1, Train(data, "--json").Json.GetProperty("baseline_accuracy").GetDouble());
        Assert.Contains("of 12 test examples", File.ReadAllText(Files["run/report.html"]), StringComparison.Ordinal);
    }

    // x = Σ aᵏ u[n − k], so its squared correlation with u[n − k] is (1 − a²) a²ᵏ.
    [Fact]
    public void A_leaky_node_has_the_memory_curve_of_its_closed_form()
    {
        var file = Files.Write("leaky.toml", Leaky);

        var json = PhynnCommand.Run("check", file, "--json", "--plot", Files["curve.svg"]).Json;

        var curve = json.GetProperty("memory_curve").EnumerateArray().Select(share => share.GetDouble());
        Near.Equal(Enumerable.Range(0, 6).Select(lag => 0.36 * Math.Pow(0.64, lag)), curve.Take(6), 0.035);
        Near.Equal(1, json.GetProperty("memory_capacity").GetDouble(), 0.1);
        Assert.Contains("Squared correlation", File.ReadAllText(Files["curve.svg"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_linear_ring_remembers_as_many_rows_as_it_has_nodes()
    {
        var ring = Experiment.Load("reservoir").With("system.equations", "x[n+1] = alpha*x[n-N] + u").With("N", 10)
            .With("data.source", "narma10");

        var check = ring.Check(new CheckOptions { Threads = 1 });

        Near.Equal(10, check.MemoryCapacity!.Value, 0.3);
        Assert.True(check.Forgets);
        Assert.All(check.Gradients, gradient => Near.Equal(0, gradient.RelativeError, 1e-3));
    }

    [Fact]
    public void Only_a_stream_has_a_memory_curve_to_draw() =>
        PhynnCommand.Run("check", "--set", "time.step=tau_D/20", "--plot", Files["curve.svg"]).Refused("time.frame");

    [Fact]
    public void A_simulation_lasts_for_the_frames_that_are_asked_for_or_that_its_file_fills()
    {
        var file = Files.Write("leaky.toml", Leaky.Replace("frame = 1", "frame = 2", StringComparison.Ordinal));
        IEnumerable<double> X(params string[] input) =>
            Numbers(PhynnCommand.Run(["simulate", file, "--input", .. input]).Succeeded().Output).Select(row => row[1]);

        Near.Equal(Enumerable.Range(0, 7).Select(n => 5 * (1 - Math.Pow(0.8, n))), X("1", "--frames", "3"), 1e-5);
        Near.Equal([0, 1, 0.8, 0.64, 0.512], X(Files.Write("pulse.csv", "1\n0\n0\n0\n")), 1e-6);
        PhynnCommand.Run("simulate", file, "--input", Files.Write("odd.csv", "1\n0\n0\n")).Refused("whole number");
    }

    [Fact]
    public void An_export_has_the_mask_of_one_frame_and_the_rows_as_one_waveform()
    {
        var u = Uniform(300);
        var data = Table("u,y", u.Length, k => $"{u[k]},{u[k] * u[k]}");
        Train(data, "--target", "y");

        PhynnCommand.Run("export", Run, "--data", data, "--examples", "5-7", "--out", Files["waves"]).Succeeded();

        double[][] Read(string name) => Numbers(File.ReadAllText(Files[$"waves/{name}.csv"]));
        var (mask, bias, model) = (Read("mask"), Read("controls"), Model.Load(Run));
        var expected = u[4..7].Select(value => (value - model.Offset.Span[0]) * model.Scale.Span[0])
            .SelectMany(x => mask.Zip(bias, (m, b) => (m[1] * x) + b[1]));
        Assert.Equal(20, mask.Length);
        Near.Equal(expected, Read("drive").Select(row => row[1]), 1e-5);
        Near.Equal(Enumerable.Range(0, 60).Select(step => (double)step), Read("drive").Select(row => row[0]), 0);
    }

    [Fact]
    public void A_sweep_gives_the_NMSE_that_training_alone_does()
    {
        var nmse = Train("narma10", "--json").Json.GetProperty("test_nmse").GetDouble();

        var json = PhynnCommand.Run(
            "sweep", "reservoir", "--data", "narma10", "--vary", "N=10,20", "--seeds", "1", "--out", Files["sweep"],
            "--threads", "1", "--json").Json;

        Assert.Equal(nmse, json.GetProperty("points")[1].GetProperty("test_nmse").GetDouble());
        Assert.Contains(",test_nmse,", File.ReadAllText(Files["sweep/results.csv"]), StringComparison.Ordinal);
    }
}
