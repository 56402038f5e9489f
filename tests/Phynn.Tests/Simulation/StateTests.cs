using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Tests.Simulation;

public class StateTests
{
    private const int Examples = 19;
    private const int Steps = 57;

    // The first two runs end inside the delays, and one is long enough for its steps to be interleaved.
    private static readonly int[] Pieces = [3, 1, 12, 41];

    private static readonly Dictionary<string, TestSystem> Systems = new()
    {
        ["history"] = new(
            "dr/dt = -r + tanh(u*r(t - 1.03)) + 0.3*s(t - 0.25) + 0.1*xi\nds/dt = -2*s + sin(r + t) + 0.2*r*xi_2")
        {
            Input = "r",
            Output = "r; r*s + t",
            Controls = "u = 1",
            Time = "step = 0.1; input = 1.1",
        },
        ["short history after settling"] = new("dr/dt = (-r + sin(r(t - 1.5) + u + t))/tau + 0.1*xi")
        {
            Input = "r",
            Output = "r",
            Parameters = "tau = 0.3 | train",
            Controls = "u = 0.3",
            Time = "step = 0.1; input = 0.7; settle = 0.4",
        },
        ["control and arrays"] = new("dx/dt = v + 0.1*u*xi\ndv/dt = -x - v + K @ tanh(x(t - 0.62)) + u + 0.1*xi_2")
        {
            Input = "u",
            Output = "x",
            Parameters = "K = 0 | shape = 3 x 3 | spread = 0.5",
            Controls = "u = 0",
            States = "x = 0 | shape = 3; v = 0.1 | shape = 3",
            Time = "step = 0.1; input = 0.3; settle = 0.2",
        },
        ["map"] = new("r[n+1] = 0.5*r[n] + sin(u*r[n-5] + 0.1*n) + s + 0.1*xi\ns[n+1] = 0.5*s + 0.1*r")
        {
            Input = "r",
            Output = "r",
            Controls = "u = 1",
            Time = "input = 5",
        },
    };

    public static TheoryData<string, int> AtEveryWidth => Specimens.WithEveryWidth(Systems.Keys);

    [Theory]
    [MemberData(nameof(AtEveryWidth))]
    public void Runs_back_to_back_give_the_bits_of_one_long_run(string system, int bits)
    {
        using var workers = new Workers(2, (VectorWidth)bits);
        foreach (var refine in system == "map" ? [1] : new[] { 1, 3 })
        {
            var whole = new Rig(system, Steps, workers, refine);
            whole.Play(0);
            whole.Simulator.Run(whole.Waveforms);

            var rig = new Rig(system, Pieces.Max(), workers, refine);
            SimulationState? state = null;
            foreach (var steps in Pieces)
            {
                var (done, end) = ((int)(state?.Steps ?? 0), rig.Simulator.NewState());
                rig.Play(done);
                rig.Simulator.Run(rig.Waveforms, new Leg(state, end, steps));
                state = end;

                Assert.Equal(whole.Record(done, steps), rig.Record(0, steps));
            }

            Assert.Equal(Steps, state!.Steps);
        }
    }

    [Theory]
    [InlineData("history")]
    [InlineData("short history after settling")]
    public void Running_again_and_going_on_again_allocate_nothing(string system)
    {
        using var workers = new Workers(1);
        var rig = new Rig(system, 10, workers, 1);
        var state = rig.Simulator.NewState();
        rig.Simulator.Advance(rig.Waveforms, new Leg(null, state, 10));
        rig.Simulator.Advance(rig.Waveforms, new Leg(state, state, 7));
        rig.Parameters.ForEach(parameter => parameter.Span()[0] *= 1.1f);

        var before = GC.GetAllocatedBytesForCurrentThread();
        rig.Simulator.Run(rig.Waveforms);
        rig.Simulator.Advance(rig.Waveforms, new Leg(state, state, 3));

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void A_divergence_after_going_on_names_the_time_since_zero()
    {
        // s = 1/(1 − t) ends at t = 1.
        var setup = new TestSystem("ds/dt = s^2") { Time = "step = 0.01; end = 0.8" }.Setup();
        var first = Response.Of(setup, [1]);

        var fault = Assert.Throws<DivergedException>(() => Response.Of(setup, [0], start: first.End));

        Assert.Matches(@"state 's' became NaN or infinite at t = 1\.0\d", fault.Message);
    }

    [Fact]
    public void The_detector_leaves_hidden_states_alone()
    {
        var setup =
            new TestSystem("r[n+1] = s^2\ns[n+1] = s - 1") { Input = "s", Output = "r", Time = "end = 3" }.Setup();

        var response = Response.Of(setup with { Detector = new Detector(0, 2, 0, 3) }, [0.25f]);

        Assert.Equal([-0.75f, -1.75f, -2.75f], response.State("s", 1));
        Assert.Equal([0, 1, 3], response.State("r", 1));
    }

    [Fact]
    public void An_output_has_the_same_noise_whatever_else_is_recorded()
    {
        var setup = Systems["history"].WithTime("end = 2").Setup() with { Detector = new Detector(Noise: 0.1) };
        float[] Output(params string[] states)
        {
            using var workers = new Workers(1);
            var (channels, workspace) = (Channels.Of(setup), new Workspace(1, workers));
            var waveforms = new Waveforms(channels, workspace) { Examples = 1 };
            new Simulator(channels, workspace, states).Run(waveforms);
            return workspace[channels.Trace(setup.System.Outputs[1])].Span().ToArray();
        }

        Assert.Equal(Output(), Output("s", "r"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    [InlineData(47)]
    [InlineData(288)]
    public void Normal_values_from_a_later_place_are_those_of_the_whole_stream(int first)
    {
        var (all, some, random) = (new float[900], new float[900 - first], RandomStream.For(0, "test"));

        LaneMath.FillNormal(Simd.Widest, random, all);
        LaneMath.FillNormal(Simd.Widest, random, some, first);

        Assert.Equal(all[first..], some);
    }

    // A noisy system behind a noisy converter, with another input for each example.
    private sealed class Rig
    {
        private readonly Channels channels;
        private readonly Workspace workspace;

        public Rig(string system, int steps, Workers workers, int refine)
        {
            var end = system == "map" ? $"{steps}" : $"{steps}/10";
            var setup = Systems[system].WithTime($"end = {end}; readout = {end}").Setup();
            channels = Channels.Of(setup with { Detector = new Detector(0.05, 12) });
            workspace = new Workspace(Examples, workers);
            Waveforms = new Waveforms(channels, workspace) { Examples = Examples, Random = RandomStream.For(1, "n") };
            Waveforms.Set(null, null, 0);
            LaneMath.FillNormal(workers.Width, RandomStream.For(0, "drive"), Waveforms.Drive.Values.Span);
            Simulator = new Simulator(channels, workspace, setup.System.States.Select(state => state.Name), refine);
        }

        public Waveforms Waveforms { get; }

        public Simulator Simulator { get; }

        public List<Location> Parameters => [.. System.Parameters.Select(one => workspace[channels.Value(one)])];

        private DynamicalSystem System => channels.System;

        public void Play(int firstStep) =>
            LaneMath.FillNormal(Simd.Widest, RandomStream.For(0, "u"), Waveforms.Values(System.Controls[0]), firstStep);

        public List<float> Record(int after, int steps) =>
        [
            .. System.States.Select(channels.Trace).Concat(System.Outputs.Select(channels.Trace))
                .SelectMany(trace => Enumerable.Range(0, Examples).SelectMany(example =>
                {
                    var values = new float[steps * trace.Shape.Size];
                    workspace.Read(trace, example, after + 1, values);
                    return values;
                })),
        ];
    }
}
