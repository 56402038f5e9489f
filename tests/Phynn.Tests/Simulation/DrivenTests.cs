using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Runs.Exports;
using Phynn.Simulation;
using Phynn.Tests.Runs;
using Phynn.Tests.Training;

namespace Phynn.Tests.Simulation;

/// <summary>Inputs that add to an operating point, reading while driven, and outputs that read controls.</summary>
public class DrivenTests
{
    // x sums what u has played above its idle value, so every expected value can be added up by hand.
    private static readonly Experiment Sum = Experiment.Parse("""
        [system]
        equations = "x[n+1] = x + u - 1"
        input = "u"
        output = "x + 100*u"
        input_max = 2.5
        [controls]
        u = { value = 2, idle = 1, min = 0, max = 4 }
        [time]
        input = 3
        [training]
        epochs = 1
        [data]
        train_limit = 40
        test_limit = 20
        """);

    private static readonly Experiment Added = Sum.With("system.operating_point", true);

    private static readonly SimulationOptions Pulse = new() { InputWaveform = [-3, 1, 9], Whole = true };

    [Theory]
    [InlineData(false, "auto", "0,0,100 1,-1,-1 2,-1,99 3,0.5,250.5")]
    [InlineData(true, "auto", "0,0,100 1,-1,-1 2,1,301 3,4,404")]
    [InlineData(false, "1", "-3,0,100 -2,-1,-1 -1,-1,99 0,0.5,250.5 1,1.5,201.5")]
    [InlineData(true, "1", "-3,0,100 -2,-1,-1 -1,0,200 0,2.5,352.5 1,3.5,203.5")]
    public void The_limits_hold_for_the_drive_and_the_bounds_for_the_sum(bool adds, string end, string rows)
    {
        using var table = new StringWriter();

        (adds ? Added : Sum).With("time.end", end).Simulate(Pulse).WriteCsv(table);

        Assert.Equal($"t,x,output\n{rows.Replace(' ', '\n')}\n", table.ToString());
    }

    [Theory]
    [InlineData("x[n+1] = x[n-1]", "1", 10.5, 10.5)]
    [InlineData("x[n+1] = 2*x - 10", "auto", 10.5, 11)]
    public void An_input_through_a_state_is_added_to_its_rest(string equations, string input, float at0, float at1)
    {
        var experiment = Experiment.FromEquations(equations, "x", "x").With("system.operating_point", true)
            .With("states.x", 10).With("time.input", input).With("time.end", 1);

        var result = experiment.Simulate(new() { Input = 0.5, Whole = true });

        Assert.Equal(input == "1" ? [-1, 0, 1] : [0, 1], result.Time);
        Assert.Equal(input == "1" ? [at0, at0, at1] : [at0, at1], result.Output!);
    }

    [Fact]
    public void An_output_is_worked_out_over_a_history_too()
    {
        var experiment = Experiment.FromEquations("x[n+1] = x[n-1]", "x", "x^2 + 1").With("time.end", 1);

        var result = experiment.With("time.input", 2).Simulate(new() { InputWaveform = [2, 3], Whole = true });

        Assert.Equal([-2, -1, 0, 1], result.Time);
        Assert.Equal([5, 10, 10, 10], result.Output!);
    }

    [Fact]
    public void Several_outputs_stand_side_by_side()
    {
        using var table = new StringWriter();

        Added.With("system.output", """["x + u", "x"]""").Simulate(Pulse).WriteCsv(table);

        Assert.Equal("t,x,output[0],output[1]\n0,0,1,0\n1,-1,-1,-1\n2,1,4,1\n3,4,8,4\n", table.ToString());
    }

    [Fact]
    public void A_driven_device_goes_on_from_a_state_with_a_new_input()
    {
        var end = Added.Simulate(Pulse).End;

        Assert.Equal([3, 305, 408], Added.Simulate(Pulse with { Start = end }).Output!);
        Assert.Equal([5, 6, 7], Added.Simulate(new() { Start = end }).States["x"]);
    }

    [Fact]
    public void The_input_sets_the_step_and_the_readout()
    {
        var system = new TestSystem("dr/dt = u - r") { Input = "u", Controls = "u", Time = "input = 4" };

        Assert.Equal(new TimeGrid(0.02, 0, 200, 200) { IsConcurrent = true }, system.Setup().Grid);
        Assert.Equal(
            new TimeGrid(0.02, 0, 200, 50, 10, 5) { IsConcurrent = true },
            system.WithTime("readout = 1; settle = 0.2; hold = 0.1").Setup().Grid);
    }

    [Theory]
    [InlineData("time.input", "auto", "time.input is missing")]
    [InlineData("time.readout", "4", "raise time.input")]
    [InlineData("controls.u.train", "true", "the input takes the place of 'u'")]
    public void What_does_not_suit_a_driven_device_is_refused(string key, string value, string message) =>
        Assert.Contains(
            message, Assert.Throws<InputException>(Sum.With(key, value).Validate).Message, StringComparison.Ordinal);

    [Fact]
    public void A_saved_model_keeps_its_mode_and_only_an_added_input_lets_its_control_learn()
    {
        using var folder = new TemporaryFolder();
        var data = Sum.LoadData();

        Added.With("epochs", 2).Train(data, SmallRun.Options).Model.Save(folder["added.npz"]);
        var (added, replaced) = (Model.Load(folder["added.npz"]), Sum.Train(data, SmallRun.Options).Model);

        Assert.True(added.Architecture.Setup is { OperatingPoint: true, Grid.IsConcurrent: true });
        Assert.NotEqual([2, 2, 2], added.Controls["u"].ToArray());
        Assert.False(replaced.Architecture.Setup.System.Controls[0].Trained);
        foreach (var other in new[] { Sum, Added.With("time.end", 3) })
        {
            var fault = Assert.Throws<InputException>(() => other.Train(data, SmallRun.Options with { Start = added }));
            Assert.Contains("operating point of u while it is read", fault.Message, StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("auto", new float[] { 1, 0, 3, 4 })]
    [InlineData("1", new float[] { 1, 0, 2, 3.5f, 2 })]
    public void A_device_and_an_export_get_the_sum(string end, float[] expected)
    {
        var setup = Added.With("time.end", end).With("time.settle", 1).Setup;
        using var workers = new Workers(1);
        var waveforms = Playing(setup, new Workspace(1, workers), [-3, 1, 9]);
        var weights = Weights.Start(Jobs.Classes(setup, Method.Elm).Architecture, maskSpread: 0, seed: 0);
        var sent = new float[expected.Length];

        waveforms.ReadPlayed("u", 0, sent);

        Assert.Equal(expected, sent);
        Assert.Equal(expected, Playback.Control(setup, setup.System.Controls[0], weights, [-3, 1, 9]));
    }

    [Fact]
    public void No_rounding_carries_a_sum_past_a_devices_narrower_bounds()
    {
        var setup = Added.With("time.input", 500).With("controls.u.spread", 0.5).Setup;
        using var workers = new Workers(1);
        var waveforms = Playing(setup, new Workspace(1, workers), Jobs.Normals("drive", 500, 1));
        var expected = waveforms.Input("u", 0).Select(value => Math.Clamp(value, 0.1, 0.7)).ToList();

        Assert.True(waveforms.ClipInput(setup.System.Inputs[0], (-9, 9), (0.1, 0.7)));

        Near.Equal(expected, waveforms.Input("u", 0), 1e-6);
        Assert.All(waveforms.Input("u", 0), value => Assert.InRange(value, 0.1f, 0.7f));
        Assert.Null(waveforms.ClipInput(setup.System.Inputs[0], (0, 9), (0.1, 0.7)));
    }

    [Fact]
    public void A_rest_that_training_moves_is_set_without_compiling_again()
    {
        var setup = new TestSystem("x[n+1] = a*x[n-2]")
        {
            Parameters = "a = 2 | train",
            States = "x = 10",
            Time = "input = 1; end = 2; readout = 2",
            OperatingPoint = true,
        }.Setup();
        using var workers = new Workers(1);
        var (workspace, channels) = (new Workspace(1, workers), Channels.Of(setup));
        var (waveforms, simulator) = (Playing(setup, workspace, [0.5f]), new Simulator(channels, workspace, []));
        float[] Samples()
        {
            var samples = new float[2];
            simulator.Run(waveforms);
            workspace.Read(channels.Trace(setup.System.States[0]), 0, 1, samples);
            return samples;
        }

        Assert.Equal([20, 21], Samples());
        waveforms.Rest(setup.System.States[0])[0] = 30;
        Assert.Equal([60, 61], Samples());
        Assert.Equal([30.5f], waveforms.Input("x", 0));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void DFA_weights_a_control_in_an_output_by_that_outputs_own_feedback(bool byReadout)
    {
        // The state ignores u, so all that reaches u is 3·B·e, or with the readout's weights the true gradient.
        var setup = new TestSystem("r[n+1] = r/2\ny = r + 3*u")
        {
            Input = "u",
            Output = "y",
            Controls = "u = 0.2",
            Time = "input = 4; readout = 3",
            OperatingPoint = true,
        }.Setup();
        var job = Jobs.Classes(setup, Method.Dfa, 19).FromRandomWeights()
            .With(settings => settings with { Feedback = new() { Readout = byReadout } });
        var signal = new FeedbackSignal(job.Settings.Feedback, setup, job.Settings.Seed)
            .Over(Channels.Of(setup).Feedback(setup.System.Outputs[0]), 3, Simd.Widest);

        var gradients = job.Gradients();

        double Weight(int sample, int score) =>
            byReadout ? job.Start!.Readout[(score * 3) + sample] : signal[(sample * 3) + score];
        var expected =
            Enumerable.Range(0, 3).Select(k => 3 * gradients["bias"].Select((e, l) => e * Weight(k, l)).Sum());
        Near.Equal([0, .. expected], gradients["u"], 1e-6);
    }

    private static Waveforms Playing(Setup setup, Workspace workspace, float[] drive)
    {
        var waveforms = new Waveforms(Channels.Of(setup), workspace) { Examples = 1 };
        waveforms.Set(null, null, 0);
        waveforms.Drive.Write(0, 0, setup.DriveToKernel(drive));
        return waveforms;
    }
}
