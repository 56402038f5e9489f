using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Tests.Runs;
using Phynn.Tests.Training;

namespace Phynn.Tests.Simulation;

public class SubstepTests
{
    private static readonly TestSystem Pair = new("dr/dt = -r + sin(3*u + s)\nds/dt = -2*s + 3*r^2")
    {
        Input = "u",
        Output = "r",
        Controls = "u = 0.2",
        Time = "step = 0.5; input = 4",
        OperatingPoint = true,
        Substeps = 16,
    };

    [Theory]
    [InlineData("broken delays in 3, added")]
    [InlineData("settled history in 3")]
    [InlineData("three inputs in 2, added")]
    [InlineData("driven in 3, added")]
    public void Substeps_give_the_states_of_a_shorter_step_with_held_waveforms(string system)
    {
        var setup = Specimens.Setup(system);
        var fine = setup with { Grid = setup.Grid.Refine(setup.Substeps), Substeps = 1 };
        var held = Jobs.Normals("drive", setup.DriveRows, 0.3);

        var coarse = Response.Of(setup, setup.ExpandDrive(held, 1));
        var exact = Response.Of(fine, fine.ExpandDrive(held, 1));

        foreach (var name in setup.System.States.Select(state => state.Name))
        {
            Assert.Equal(
                exact.State(name, -fine.Grid.InputSteps).Where((_, row) => row % setup.Substeps == 0),
                coarse.State(name, -setup.Grid.InputSteps));
        }
    }

    [Fact]
    public void Refining_multiplies_the_substeps_and_a_noisy_run_goes_on_with_the_same_bits()
    {
        var loop = SmallRun.Experiment.With("time.readout", "final").With("time.substeps", 3);
        var options = new SimulationOptions { Input = 0.1, Refine = 2 };

        var first = loop.With("time.end", "tau_D/2").Simulate(options);
        var second = loop.With("time.end", "2.5*tau_D").Simulate(new() { Start = first.End, Refine = 2 });

        var whole = loop.With("time.substeps", 6).Simulate(options with { Refine = 1 });
        Assert.Equal(whole.States["r"], first.States["r"].Concat(second.States["r"]));
        Assert.Equal(whole.States["h"], first.States["h"].Concat(second.States["h"]));
    }

    [Theory]
    [InlineData("Dfa")]
    [InlineData("Adjoint")]
    public void Substeps_and_hidden_states_are_rebuilt_from_a_devices_record_on_the_grid(string method)
    {
        var job = Jobs.Classes(Pair.Setup(), Enum.Parse<Method>(method), 19).FromRandomWeights();

        var (simulated, measured) = (job.Gradients(), (job with { Device = new EulerDevice() }).Gradients());

        Assert.All(simulated, expected => Near.Equal(
            expected.Value, measured[expected.Key], 3e-3 * expected.Value.Max(Math.Abs), expected.Key));
    }

    [Fact]
    public void Each_step_is_rebuilt_from_what_was_measured_at_its_start()
    {
        var system = new TestSystem("dr/dt = -r") { Time = "step = 1; end = 2", Substeps = 2 };
        var channels = Channels.Of(system.Setup());
        var (state, interpreter) = (channels.System.States[0], new Interpreter());
        interpreter[channels.Drive(channels.System.Inputs[0])][0] = 1;
        (interpreter[channels.Trace(state)][^2], interpreter[channels.Trace(state)][^1]) = (5, 7);

        interpreter.Run(Rebuilding.Of(channels, [channels.Fine.Trace(state)], ["r"]));

        Near.Equal([1, Math.Exp(-0.5), 5, 5 * Math.Exp(-0.5), 7], interpreter[channels.Fine.Trace(state)][^5..], 1e-12);
    }

    [Theory]
    [InlineData("dr/dt = 2*(u*(1 - r) - 1 - 2*r)*r")]
    [InlineData("dr/dt = 20*(u*(1 - r) - 1 - 2*r)*r")]
    [InlineData("dr/dt = 3*s\nds/dt = -3*r - 2*s + 3*sin(u - r)")]
    public void DFA_on_the_grid_alone_points_where_it_would_over_every_substep(string equations)
    {
        var setup = (Pair with { Equations = equations, Controls = "u = 2 | min = 1.2", States = "r = 0.2" })
            .WithTime("step = 1; input = 100").Setup() with
        { Substeps = 32 };

        var onGrid = DfaGradient(setup, 1);
        var everywhere = DfaGradient(setup with { Grid = setup.Grid.Refine(32), Substeps = 1 }, 32);

        static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();
        Assert.InRange(
            Dot(onGrid, everywhere) / Math.Sqrt(Dot(onGrid, onGrid) * Dot(everywhere, everywhere)), 0.99, 1);
    }

    [Fact]
    public void A_model_keeps_its_substeps_and_one_that_names_none_has_one()
    {
        using var folder = new TemporaryFolder();
        var quick = SmallRun.Experiment.With("epochs", 1).With("time.substeps", 3);

        quick.Train(SmallRun.Data, SmallRun.Options).Model.Save(folder["model.npz"]);

        Assert.Equal(3, Model.Load(folder["model.npz"]).Architecture.Setup.Substeps);
        var released = Model.Load(Repository.PathOf("tests/Phynn.Tests/Released/Format1/laser"));
        Assert.Equal("1", released.Experiment.Setting("time.substeps"));
    }

    [Theory]
    [InlineData("x[n+1] = x/2", "a map has no steps between its own")]
    [InlineData("dx/dt = -x", "Use at most 1000,")]
    public void Substeps_that_cannot_be_taken_are_refused(string equations, string message)
    {
        var experiment = Experiment.FromEquations(equations, "x", "x")
            .With("time.step", 1).With("time.end", 10_000).With("time.substeps", 1001);

        Assert.Contains(message, Assert.Throws<InputException>(experiment.Validate).Message, StringComparison.Ordinal);
    }

    // For a drive and a costate that are each held over so many steps.
    private static double[] DfaGradient(Setup setup, int hold)
    {
        using var workers = new Workers(1);
        var (channels, interpreter) = (Channels.Of(setup), new Interpreter());
        var (system, trained) = (setup.System, new Trained(channels, new Workspace(1, workers), mask: true, []));
        Array.Fill(interpreter[channels.Value(system.Controls[0])], system.Controls[0].Start[0]);
        Array.Copy(Jobs.Normals("drive", 100, 0.4), interpreter[channels.Drive(system.Inputs[0])], 100);
        foreach (var state in system.States)
        {
            var costate = Jobs.Normals(state.Name, 100, 1).SelectMany(value => Enumerable.Repeat((double)value, hold));
            costate.ToList().CopyTo(interpreter[channels.Feedback(state)], 1);
        }

        interpreter.Run(Simulator.Pass(channels, [.. system.States.Select(state => state.Name)]));
        interpreter.Run(new DfaPass(channels, trained).Loops());
        return interpreter[trained.Gradients[0]];
    }

    private sealed class EulerDevice : IDevice
    {
        private const int StepsPerSample = 2000;

        public Recording Recording => new(["r"]);

        public void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation)
        {
            var (values, dt) = (new float[waveforms.Grid.TotalSteps], waveforms.Grid.Step / StepsPerSample);
            for (var example = 0; example < waveforms.Examples; example++)
            {
                waveforms.ReadPlayed("u", example, values);
                var (r, s) = (0.0, 0.0);
                foreach (ref var value in values.AsSpan())
                {
                    for (var i = 0; i < StepsPerSample; i++)
                    {
                        (r, s) = (r + (dt * (Math.Sin((3 * value) + s) - r)), s + (dt * ((3 * r * r) - (2 * s))));
                    }

                    value = (float)r;
                }

                traces.Write("r", example, values);
            }
        }
    }
}
