namespace Phynn.Tests.Runs;

public sealed class SimulateTests
{
    private const string Accumulator = """
        [system]
        equations = "x[n+1] = x + u"
        input = "x"
        [controls]
        u = { value = 1, max = 5 }
        [time]
        end = 3
        """;

    private static readonly SimulationOptions FromTen = new() { Input = 10 };

    private static Experiment Sum => Experiment.Parse(Accumulator);

    [Fact]
    public void A_result_has_the_time_and_the_states_and_writes_them_as_a_table()
    {
        var result = Sum.Simulate(FromTen with { Controls = new Dictionary<string, float[]> { ["u"] = [1, 2, 3] } });
        using var table = new StringWriter();
        result.WriteCsv(table);

        Assert.Equal([0, 1, 2, 3], result.Time);
        Assert.Equal([10, 11, 13, 16], result.States["x"]);
        Assert.Equal("t,x\n0,10\n1,11\n2,13\n3,16\n", table.ToString());
    }

    [Fact]
    public void An_input_is_a_number_or_a_waveform_or_an_expression()
    {
        SimulationOptions[] ways = [FromTen, new() { InputWaveform = [10] }, new() { InputText = "2*5" }];

        Assert.All(ways, options => Assert.Equal([10, 11, 12, 13], Sum.Simulate(options).States["x"]));
    }

    [Fact]
    public void A_noisy_loop_in_two_parts_gives_the_bits_of_one_simulation()
    {
        var loop = Experiment.Load().With("sigma", 0.05).With("detector.noise", 0.01).With("time.readout", "final");
        var options = new SimulationOptions { Input = 0.1, Refine = 2 };

        var first = loop.With("time.end", "tau_D/2").Simulate(options);
        var second = loop.With("time.end", "2.5*tau_D").Simulate(new() { Start = first.End, Refine = 2 });

        var whole = loop.Simulate(options);
        Assert.Equal(whole.Time, first.Time.Concat(second.Time));
        Assert.Equal(whole.States["r"], first.States["r"].Concat(second.States["r"]));
        Assert.Equal(whole.States["h"], first.States["h"].Concat(second.States["h"]));
        Near.Equal(3 * 0.92e-3, second.End.Time, 1e-15);
    }

    [Fact]
    public void Going_on_leaves_the_state_as_it_was()
    {
        var onward = new SimulationOptions { Start = Sum.Simulate(FromTen).End };

        Sum.Simulate(onward);

        Assert.Equal([14, 15, 16], Sum.Simulate(onward).States["x"]);
    }

    [Fact]
    public void A_model_is_simulated_with_the_values_of_testing()
    {
        var model = Model.Load(Repository.PathOf("tests/Phynn.Tests/Released/Format1/time-constant"));

        // With no gain and no noise, a loop at rest stays there.
        var dark = model.With("beta", 0).With("sigma", 0).With("detector.noise", 0).With("detector.bits", 0);

        Assert.All(dark.Simulate(new() { Input = 0 }).States["r"], r => Assert.Equal(0, r));
        Assert.Contains(model.Simulate(new() { Input = 0 }).States["r"], r => r > 0.5);
    }

    [Fact]
    public void A_state_from_another_system_or_step_is_refused()
    {
        var loop = Experiment.Load();
        var onward = new SimulationOptions { Start = loop.Simulate(new() { Input = 0.1 }).End };

        Refused(Experiment.Load("additive"), onward, "other equations");
        Refused(loop.With("time.step", "tau_D/98"), onward, "same time.step");
        Refused(loop, onward with { Refine = 2 }, "refined 2 times");
        Refused(loop.With("time.settle", "tau_D"), onward, "time.settle");
        Refused(loop, onward with { Input = 0.1 }, "no input phase");
    }

    [Fact]
    public void Wrong_options_are_refused_by_their_cause()
    {
        static SimulationOptions Playing(string name, params float[] values) =>
            FromTen with { Controls = new Dictionary<string, float[]> { [name] = values } };

        Refused(Sum, new(), "no input");
        Refused(Sum, FromTen with { InputText = "1" }, "more than one input");
        Refused(Sum, new() { Input = 1e39 }, "not finite");
        Refused(Sum, new() { InputWaveform = [1, 2] }, "the input takes 1");
        Refused(Sum, FromTen with { Refine = 0 }, "Refine is 0");
        Refused(Sum, FromTen with { Refine = 2 }, "a map");
        Refused(Sum, Playing("v", 1, 2, 3), "no control 'v'");
        Refused(Sum, Playing("u", 1, 2), "takes 3");
        Refused(Sum, Playing("u", 1, float.NaN, 3), "not finite");
        Refused(Sum, Playing("u", 1, 2, 6), "beyond its bounds");
        Refused(Sum.With("time.hold", 2), Playing("u", 1, 2, 3), "within a hold");
    }

    [Theory]
    [InlineData("1\n1\n5\n5\n", false)]
    [InlineData("1\n2\n5\n5\n", true)]
    public void Rows_of_an_input_that_a_hold_leaves_unplayed_get_a_notice(string rows, bool unplayed)
    {
        using var folder = new TemporaryFolder();
        var log = new NoticeLog(null);
        var driven = Sum.With("system.input", "u").With("time.input", 4).With("time.hold", 2);

        var result = driven.Simulate(new() { InputText = folder.Write("u.csv", rows), Listener = log });

        Assert.Equal(1 + 1 + 5 + 5, result.States["x"][0]);
        Assert.Equal(unplayed, log.Notices.Exists(notice => notice.Contains("within a hold of 2 steps")));
    }

    [Fact]
    public void The_table_never_overwrites_the_experiment_or_the_input()
    {
        using var folder = new TemporaryFolder();
        string[] inputs = [folder.Write("sum.toml", Accumulator), folder.Write("x.csv", "10\n")];
        var result = Experiment.Load(inputs[0]).Simulate(new() { InputText = inputs[1] });

        result.WriteCsv(folder["trace.csv"]);

        Assert.Equal("3,13", File.ReadLines(folder["trace.csv"]).Last());
        Assert.All(inputs, path => Assert.Throws<InputException>(() => result.WriteCsv(path)));
    }

    private static void Refused(Experiment experiment, SimulationOptions options, string cause) => Assert.Contains(
        cause, Assert.Throws<InputException>(() => experiment.Simulate(options)).Message, StringComparison.Ordinal);
}
