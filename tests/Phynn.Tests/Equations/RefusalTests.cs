using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class RefusalTests
{
    private static readonly TestSystem Plain = new("dr/dt = -r")
    {
        Input = "r",
        Output = "r",
        Parameters = "tau_D = 2; k = 1; v = 1 | shape = 3; w = 1 | shape = 4; W = 1 | shape = 3 x 4",
        Time = "step = 0.1; end = 4",
    };

    [Theory]
    [InlineData("dr/dt = -r(t - tau_d)", "1:16", "unknown name 'tau_d'. Did you mean 'tau_D'?")]
    [InlineData("dr/dt = -r\n  + h", "2:5", "unknown name 'h'. Declare it under [parameters] or [controls]")]
    [InlineData("dr/dt = -r/T", "1:12", "unknown name 'T'. Declare it")]
    [InlineData("dr/dt = -r + h(t - 1)", "1:14", "unknown name 'h'.")]
    [InlineData("dr/dt = -r\ndr/dt = r", "2:1", "the state 'r' has two equations; the first is at equations:1:1.")]
    [InlineData("dr/dt = -r; r = 2", "1:13", "'r' is a definition here, but already a state")]
    [InlineData("dr/dt = a\na = b + 1\nb = 2*a", "2:5", "the definition of 'a' is circular: a → b → a.")]
    [InlineData("dr/dt = a\na = a(t - 1)", "2:5", "the definition of 'a' is circular")]
    [InlineData("dr/dt = r(t + 1)", "1:9", "the delay of 'r' is negative (-1), which reads the future.")]
    [InlineData("dr/dt = r(t - r)", "1:9", "the delay of 'r' depends on the state 'r'. Use a constant delay.")]
    [InlineData("dr/dt = r(t/2)", "1:9", "the delay of 'r' varies in time.")]
    [InlineData("dr/dt = r(t - 2 - sin(t))", "1:9", "the delay of 'r' varies in time.")]
    [InlineData("dr/dt = r(t - v)", "1:9", "the delay of 'r' depends on the array 'v'.")]
    [InlineData("dr/dt = r(1 - r)", "1:9", "the brackets after 'r' must hold a time")]
    [InlineData("dr/dt = k(1 - r)", "1:9", "'k' is not a function or a state. For a product, write k*(...).")]
    [InlineData("dr/dt = v[0]", "1:9", "'v' cannot be indexed.")]
    [InlineData("dr/dt = v + w", "1:11", "the sizes do not match: an array of 3 meets an array of 4.")]
    [InlineData("dr/dt = W @ v", "1:11", "the sizes do not match: a 3×4 matrix needs an array of 4 here")]
    [InlineData("dr/dt = W @ r", "1:11", "the sizes do not match: a 3×4 matrix needs an array of 4 here")]
    [InlineData("dr/dt = v @ w", "1:11", "the sizes do not match")]
    [InlineData("dr/dt = k @ r", "1:11", "'@' is given a number and a number.")]
    [InlineData("dr/dt = W*v", "1:10", "a 3×4 matrix cannot be used element by element.")]
    [InlineData("dr/dt = W @ W", "1:11", "'@' cannot multiply two matrices.")]
    [InlineData("dr/dt = W.T @ r", "1:10", "unexpected '.'. Write the transposed product as r @ W.")]
    [InlineData("dr/dt = W", "1:1", "the right side is a 3×4 matrix")]
    [InlineData("dr/dt = cos(r + xi)", "1:9", "white noise cannot be inside cos().")]
    [InlineData("dr/dt = xi^2", "1:11", "white noise cannot be raised to a power.")]
    [InlineData("dr/dt = xi*(1 + xi_1)", "1:11", "white noise cannot be multiplied by noise.")]
    [InlineData("dr/dt = r/a; a = 1 - xi", "1:10", "white noise cannot be a divisor.")]
    [InlineData("dr/dt = xi(t - 1)", "1:9", "'xi' cannot be delayed")]
    [InlineData("dr/dt = v + xi; dh/dt = w + xi", "1:17", "the noise 'xi' is an array of 3 elsewhere")]
    [InlineData("dr/dt = -r\nh[n+1] = r", "2:1", "differential equations and maps cannot be mixed.")]
    [InlineData("r[n+1] = r[n - 1.5]", "1:10", "the delay of 'r' is 1.5 steps. In a map, give a whole number.")]
    [InlineData("r[n+1] = r + t", "1:14", "unknown name 't'. A map counts its steps by n.")]
    [InlineData("dr/dt = a = 1", "1:11", "unexpected '='. Put each equation on a line of its own.")]
    [InlineData("dr/dt =", "1:1", "there is nothing here.")]
    [InlineData("# nothing", "1:1", "there is no equation for a state.")]
    [InlineData("dr/dt = -r; t = 1", "1:13", "'t' is built in")]
    [InlineData("dr/dt = r/(k - 1)", "1:10", "this is infinite.")]
    public void A_bad_equation_is_refused_with_its_place_and_remedy(string equations, string place, string message) =>
        Refused(Plain with { Equations = equations }, $"equations:{place}: {message}");

    [Theory]
    [InlineData("tau_D = 1 ms | train", "equations:1:49: the delay of 'r' depends on the trained parameter 'tau_D'")]
    [InlineData("tau_D = -1 ms", "equations:1:49: the delay of 'r' is negative")]
    [InlineData("tau_D = 0.92", "equations:1:53: the units do not match: '-' joins something that is a time")]
    [InlineData("tau_H = 1.59", "equations:1:14: the units do not match")]
    [InlineData("beta = 3 kHz", "equations:1:35: the units do not match")]
    [InlineData("tau_L = 0 us", "equations:1:70: this is infinite.")]
    [InlineData("beta = a; a = 2*beta", "parameters.beta: the definition of 'beta' is circular: beta → a → beta.")]
    [InlineData("beta = 2*a; a = 1 | train", "equations:1:37: 'beta' is computed from the trained parameter 'a'")]
    [InlineData("beta = 1e40 | train", "parameters.beta: 'beta' has the value 1e40")]
    [InlineData("beta = 3 | min = 4", "parameters.beta: 'beta' starts at 3, below its min of 4.")]
    [InlineData("beta = 3 | min = 4 | max = 2", "parameters.beta: the min of 'beta' is above its max.")]
    [InlineData("beta = 3 | max = 4 ms", "parameters.beta: the units do not match")]
    [InlineData("beta = 3 | spread = -1", "parameters.beta: the spread of 'beta' is negative.")]
    [InlineData("beta = 3 | idle = 1", "parameters.beta: only a control has an idle value.")]
    [InlineData("beta | shape = 2.5", "parameters.beta: 'beta' has the length 2.5.")]
    [InlineData("beta | shape = 3 | values = 1 2", "parameters.beta: 'beta' is an array of 3, but 2 values are")]
    [InlineData("gain = 1 | train", "parameters.gain: no equation uses the trained parameter 'gain'.")]
    [InlineData("beta = i | max = 2", "parameters.beta: 'beta' is complex, so it can have no bounds")]
    [InlineData("u1 = 1", "controls.u1: 'u1' is a control here, but already a parameter at parameters.u1.")]
    [InlineData("tau-D = 1", "parameters.tau-D: 'tau-D' cannot be a name.")]
    public void A_bad_parameter_is_refused_with_its_place_and_remedy(string parameters, string message) =>
        Refused(TestSystem.Optoelectronic.WithParameters(parameters), message);

    [Theory]
    [InlineData("q", "r", "input: the input 'q' is not a state with an equation, or a control.")]
    [InlineData("r; r", "r", "input: 'r' is an input twice.")]
    [InlineData("", "r", "equations:1:1: the system has no input. Name one under [system]: input = \"r\".")]
    [InlineData("r", "q", "output: unknown name 'q'.")]
    [InlineData("r", "r; r", "output: 'r' is an output twice.")]
    [InlineData("r", "beta", "output: the output 'beta' depends on no state.")]
    [InlineData("r", "r(t - tau_D)", "output: the output 'r(t - tau_D)' reads the past of 'r'.")]
    [InlineData("r", "r + xi", "output: the output 'r + xi' holds noise.")]
    public void A_bad_input_or_output_is_refused(string input, string output, string message) =>
        Refused(TestSystem.Optoelectronic with { Input = input, Output = output }, message);

    [Fact]
    public void A_control_that_nothing_uses_is_refused() => Refused(
        Plain with { Equations = "dr/dt = -r; spare = u", Controls = "u = 0" },
        "controls.u: no equation uses the control 'u'. Use it, or remove it.");

    [Fact]
    public void A_delayed_control_is_refused() => Refused(
        Plain with { Equations = "dr/dt = u(t - 1)", Controls = "u = 0" },
        "equations:1:9: 'u' cannot be delayed, as only states have a past.");

    [Fact]
    public void A_declared_state_needs_an_equation() =>
        Refused(Plain with { States = "h = 1" }, "states.h: the state 'h' has no equation. Write dh/dt = ...");

    [Fact]
    public void A_declared_shape_must_match_the_right_side() => Refused(
        Plain with { Equations = "dr/dt = v", States = "r | shape = 4" },
        "equations:1:1: the sizes do not match: 'r' is an array of 4, but its right side is an array of 3.");

    [Fact]
    public void A_missing_time_constant_is_a_mismatch_of_units() => Refused(
        Plain with { Equations = "dr/dt = -r + r(t - tau)", Parameters = "tau = 1 ms" },
        "equations:1:1: the units do not match: the right side of dr/dt must be divided by a time");

    [Fact]
    public void A_mismatch_shows_the_values_that_went_into_it() => Assert.Contains(
        "Here tau_L = 15.9, tau_H = 1.59 ms.",
        Evaluate.Refusal(TestSystem.Optoelectronic.WithParameters("tau_L = 15.9")),
        StringComparison.Ordinal);

    [Fact]
    public void Places_count_from_where_the_equations_start_in_their_file()
    {
        var equations = new SourceText("dr/dt = a\na = 1 + q", new Place("loop.toml", 3, 14));

        var error = Assert.Throws<InputException>(() =>
            SystemBinder.Bind(Plain.Text with { Equations = equations }, 0));

        Assert.StartsWith("loop.toml:4:9: unknown name 'q'.", error.Message, StringComparison.Ordinal);
    }

    private static void Refused(TestSystem system, string start)
    {
        var message = Evaluate.Refusal(system);
        Assert.True(message.StartsWith(start, StringComparison.Ordinal), message);
    }
}
