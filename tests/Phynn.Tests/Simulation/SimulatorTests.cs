using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Tests.Simulation;

public class SimulatorTests
{
    [Theory]
    [InlineData("loop")]
    [InlineData("settled control")]
    [InlineData("settled history")]
    [InlineData("oscillators")]
    public void Halving_the_step_quarters_the_error(string system)
    {
        var setup = Specimens.Setup(system);
        var drive = setup.ExpandDrive(Probe.Drive(setup, seed: 3, spread: 0.3), 1);
        float[] Samples(int refine) => Response.Of(setup, drive, refine: refine).Samples(setup.System.Outputs[0]);
        var exact = Samples(64);
        double Error(int refine) => Math.Sqrt(Samples(refine).Zip(exact, (a, b) => Math.Pow(a - b, 2)).Sum());

        Near.Equal(4, Error(2) / Error(4), 0.5);
    }

    [Fact]
    public void A_linear_system_is_stepped_exactly_however_long_the_step()
    {
        var setup = new TestSystem("dx/dt = 3*y\ndy/dt = -3*x\ndz/dt = -1000*z + 500")
        {
            Input = "x(0)",
            Output = "x",
            Time = "step = 1; end = 5",
        }.Setup();

        var response = Response.Of(setup, [1]);

        Near.Equal(Enumerable.Range(0, 6).Select(t => Math.Cos(3 * t)), response.State("x", 0), 1e-6);
        Near.Equal([0, 0.5, 0.5, 0.5, 0.5, 0.5], response.State("z", 0), 1e-6);
    }

    [Fact]
    public void A_delay_of_a_broken_number_of_steps_is_not_rounded()
    {
        // With r = 1 in the past, r = 1 + t until t = τ, and then 1 + t + (t − τ)²/2.
        var setup = new TestSystem("dr/dt = r(t - 1.04)") { Time = "step = 0.1; input = 1.1; end = 2" }.Setup();

        var r = Response.Of(setup, [.. Enumerable.Repeat(1f, 11)]).State("r", 20);

        Near.Equal(3 + (0.96 * 0.96 / 2), r[0], 2e-3);
    }

    [Fact]
    public void A_control_is_idle_then_plays_the_clipped_input_then_its_own_held_values()
    {
        var setup = new TestSystem("r[n+1] = u")
        {
            Input = "u",
            Controls = "u = 0 | idle = -1 | min = -1 | max = 2",
            Time = "settle = 1; input = 3; end = 3; hold = 2",
        }.Setup();

        var r = Response.Of(setup, [5, 5, 1], new Dictionary<string, float[]> { ["u"] = [0.5f, 0.5f, 0.25f] })
            .State("r", -4);

        Assert.Equal([0, -1, 2, 2, 1, 0.5f, 0.5f, 0.25f], r);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.05)]
    public void A_linear_noisy_system_has_its_closed_form_variance(double step)
    {
        // dr/dt = −a r + σ ξ settles at the variance σ²/2a.
        var setup = new TestSystem("dr/dt = -2*r + 0.6*xi")
        {
            States = "r = 0 | shape = 50",
            Time = FormattableString.Invariant($"step = {step}; end = 200"),
        }.Setup();

        var r = Response.Of(setup, new float[50]).State("r", (int)(5 / step));

        Near.Equal(0.09, r.Average(value => value * value), 0.003);
    }

    [Fact]
    public void Multiplicative_noise_follows_Ito()
    {
        // dr/dt = r ξ keeps its mean. By Stratonovich's rule it would grow to exp(t/2) = 1.65.
        var setup =
            new TestSystem("dr/dt = r*xi") { States = "r = 0 | shape = 5000", Time = "step = 0.05; end = 1" }.Setup();

        var r = Response.Of(setup, [.. Enumerable.Repeat(1f, 5000)]).State("r", 20);

        Near.Equal(1, r.Average(), 0.06);
    }

    [Fact]
    public void The_detector_adds_its_noise_to_the_record_and_not_to_the_state()
    {
        var setup =
            new TestSystem("r[n+1] = r") { Time = "end = 5000" }.Setup() with { Detector = new Detector(Noise: 0.1) };

        var r = Response.Of(setup, [2]).State("r", 1);

        Near.Equal(0.01, r.Average(value => Math.Pow(value - 2, 2)), 0.0007);
    }

    [Fact]
    public void The_converter_rounds_to_its_levels_and_clips()
    {
        var setup = new TestSystem("r[n+1] = r + 0.7") { Time = "end = 6" }.Setup();
        setup = setup with { Detector = new Detector(0, 2, 0, 3) };

        Assert.Equal([0, 0, 1, 2, 2, 3], Response.Of(setup, [-1.1f]).State("r", 1));
    }

    [Fact]
    public void A_divergence_names_the_state_and_the_time()
    {
        // s = 1/(1 − t) ends at t = 1.
        var setup = new TestSystem("dr/dt = -r\nds/dt = s^2")
        {
            Input = "s",
            Output = "r",
            Time = "step = 0.01; end = 3",
        }.Setup();

        var fault = Assert.Throws<DivergedException>(() => Response.Of(setup, [1]));

        Assert.Matches(@"state 's' became NaN or infinite at t = 1\.0\d", fault.Message);
    }

    [Fact]
    public void A_map_cannot_be_refined()
    {
        var fault =
            Assert.Throws<InputException>(() => Response.Of(Specimens.Setup("layers"), new float[5], refine: 2));

        Assert.Contains("map", fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_continuous_run_in_pieces_equals_one_long_example()
    {
        var setup = new TestSystem("dr/dt = -r + 0.9*sin(r(t - 1.03) + u)\nds/dt = r - s")
        {
            Input = "s(0)",
            Output = "r*s",
            Controls = "u = 0",
            Time = "step = 0.1; end = 500; readout = 500",
        }.Setup();
        float[] u = [.. Enumerable.Range(0, 5000).Select(i => (float)RandomStream.For(0, "u").Normal(i))];
        var run = new ContinuousRun(setup, 0.1, seed: 0);
        var samples = new float[u.Length];

        run.Run([u.AsMemory(0, 7)], samples.AsSpan(0, 7));
        run.Run([u.AsMemory(7)], samples.AsSpan(7));

        var whole =
            Response.Of(setup, [0], new Dictionary<string, float[]> { ["u"] = u }).Samples(setup.System.Outputs[0]);
        Near.Equal(whole.Select(value => (double)value), samples, 1e-5);
    }
}
