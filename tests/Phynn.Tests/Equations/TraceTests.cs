using System.Text.Json;
using Phynn.Simulation;

namespace Phynn.Tests.Equations;

/// <summary>From text to traces, against the values that Reference/scipy_traces.py computed.</summary>
public class TraceTests
{
    private static readonly Dictionary<string, double[]> SciPy =
        JsonSerializer.Deserialize<Dictionary<string, double[]>>(
            typeof(TraceTests).Assembly.GetManifestResourceStream("scipy_traces.json")!)!;

    [Fact]
    public void The_optoelectronic_loop_matches_SciPy()
    {
        var setup = Experiment.Load("optoelectronic").With("time.step", "tau_D/3136").Setup;
        var controls = new Dictionary<string, float[]>
        {
            ["u1"] = Staircase(3 * 3136, 1, 0.6f, 1.2f),
            ["u2"] = Staircase(3 * 3136, -0.8f, -0.5f, -1, -0.7f, -0.2f, -0.9f),
        };

        var response = Response.Of(setup, Staircase(3136, 0.3f, -0.2f, 0.5f, 0.1f), controls);

        Matches("optoelectronic", "r", response, every: 192, 1e-3);
        Matches("optoelectronic", "h", response, every: 192, 1e-4);
    }

    [Fact]
    public void The_two_modulator_loop_matches_SciPy()
    {
        var setup = Experiment.Load("two-modulator").With("time.step", "tau_D/15680").Setup;
        var controls = new Dictionary<string, float[]> { ["u"] = Staircase(3 * 15680, 0.2f, -0.3f, 0.6f) };

        var response = Response.Of(setup, Staircase(15680, 0.3f, -0.2f, 0.5f, 0.1f), controls);

        Matches("two_modulator", "r", response, every: 960, 1e-3);
        Matches("two_modulator", "h", response, every: 960, 1e-4);
    }

    [Theory]
    [InlineData("")]
    [InlineData("17.03")]
    [InlineData("20")]
    public void Mackey_Glass_with_a_delay_between_two_steps_matches_SciPy(string input)
    {
        var setup = new TestSystem("dx/dt = 0.2*x(t - 17.03)/(1 + x(t - 17.03)^10) - 0.1*x")
        {
            Time = $"step = 0.1; end = 100; input = {input}",
        }.Setup();

        var response = Response.Of(setup, Staircase(setup.Grid.InputSteps, 1.2f));

        Matches("mackey_glass", "x", response, every: 10, 1e-3);
    }

    [Fact]
    public void Two_delays_a_resting_past_and_a_forcing_in_time_match_SciPy()
    {
        var setup = new TestSystem("""
            da/dt = -a*b + tanh(a(t - 1)) + 0.5*sin(3*t)
            db/dt = square(t - 0.625) - b(t - 1)
            square = a^2
            """)
        {
            Input = "a",
            Output = "b",
            States = "b = 0.5",
            Time = "step = 0.01; end = 5",
        }.Setup();

        var response = Response.Of(setup, Staircase(100, 0.8f));

        Matches("two_delays", "a", response, every: 20, 2e-4);
        Matches("two_delays", "b", response, every: 20, 2e-4);
    }

    [Fact]
    public void Coupled_pendulums_match_SciPy()
    {
        var setup = new TestSystem("""
            dx/dt = v
            dv/dt = -sin(x) - 0.2*v + W @ tanh(x) - v @ (0.3*W) - mean(x)
            """)
        {
            Input = "x",
            Output = "x",
            Parameters = "W | shape = 3 x 3 | values = 0 0.5 -0.3  0.2 0 0.7  -0.6 0.1 0",
            Time = "step = 0.005; end = 8",
        }.Setup();

        var response = Response.Of(setup, [1, -0.5f, 2]);

        Matches("pendulums", "x", response, every: 100, 5e-4, elements: 3);
        Matches("pendulums", "v", response, every: 100, 5e-4, elements: 3);
    }

    [Fact]
    public void A_map_with_a_delay_counts_out_the_Fibonacci_numbers()
    {
        var setup = new TestSystem("f[n+1] = f[n] + f[n - 1]") { Time = "end = 7" }.Setup();

        Near.Equal([1, 2, 3, 5, 8, 13, 21, 34], Response.Of(setup, [1]).State("f", 0), 0);
    }

    // Every element couples to the mean m, so m decays at the rate 1/2, and each difference from it at the rate 1.
    [Fact]
    public void A_network_of_256_densely_coupled_states_follows_its_closed_form()
    {
        var setup = new TestSystem("dr/dt = -r + W @ r")
        {
            Parameters = "N = 256; W = 0.5/N | shape = N x N",
            Time = "step = 0.01; end = 1",
        }.Setup();
        float[] start = [.. Enumerable.Range(0, 256).Select(i => i / 255f)];

        var last = Response.Of(setup, start).State("r", 100);

        Near.Equal(start.Select(r => (0.5 * Math.Exp(-0.5)) + ((r - 0.5) * Math.Exp(-1))), last, 2e-5);
    }

    [Fact]
    public void The_unit_of_time_does_not_change_a_trace()
    {
        static float[] Trace(string unit) => Response.Of(
            TestSystem.Optoelectronic
                .WithParameters($"tau_L = 1.59 {unit}; tau_H = 159 {unit}; tau_D = 92 {unit}; sigma = 0.1; beta = 1")
                .Setup(),
            Staircase(196, 0.3f, -0.2f)).State("r", 0);

        var plain = Trace("").Select(value => (double)value).ToList();

        Near.Equal(plain, Trace("fs"), 1e-4);
        Near.Equal(plain, Trace("s"), 1e-4);
    }

    private static float[] Staircase(int steps, params float[] levels) =>
        [.. Enumerable.Range(0, steps).Select(step => levels[step * levels.Length / steps])];

    private static void Matches(
        string system,
        string state,
        Response response,
        int every,
        double tolerance,
        int elements = 1)
    {
        var samples = response.State(state, 0).Where((_, i) => i / elements % every == 0);
        Near.Equal(SciPy[$"{system}.{state}"], samples, tolerance, state);
    }
}
