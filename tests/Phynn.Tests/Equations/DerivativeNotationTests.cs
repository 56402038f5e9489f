using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Tests.Equations;

public class DerivativeNotationTests
{
    // All are 2x'' + 3x' + 5x = 1, here at x = 1 and x' = 2.
    [Theory]
    [InlineData("2*x'' + 3*x' + 5*x = 1")]
    [InlineData("2*d^2x/dt^2 + 3*dx/dt + 5*x = 1")]
    [InlineData("2*d**2 x(t)/dt**2 + 3*dx(t)/dt + 5*x(t) = 1")]
    [InlineData("d²x/dt²·2 = 1 − 3·dx/dt − 5·x")]
    [InlineData("2*x″ + 3*x′(t) + 5*x - 1 = 0")]
    [InlineData("d2x/dt2 = (1 - 3*v - 5*x)/2; v = x’")]
    [InlineData("1 = 5*x + 3*x' + 2*x''")]
    [InlineData("x = (1 - 3*x' - 2*x'')/5")]
    [InlineData("F = 1; F = 2*x'' + 3*x' + 5*x")]
    [InlineData("x*(3*x'' + 3*x') + 4 = x''")]
    public void An_equation_of_second_order_may_be_written_in_many_ways(string equations)
    {
        var states = new TestSystem(equations).Bind().States;

        Assert.Equal(["x", "x'"], states.Select(state => state.Name));
        Near.Equal([2, -5], states.Select(state => Evaluate.At(state.Change, leaf => leaf.Name.Length)), 1e-12);
    }

    // At x = 1 and y = 2.
    [Theory]
    [InlineData("x' = y'^2; y' = -y", 4, -2)]
    [InlineData("x' + y' = y; x' - y' = 4*x", 3, -1)]
    [InlineData("y' + x' = 5; y' = x", 4, 1)]
    [InlineData("dx/dt = P; P = 3*dy/dt; dy/dt = y", 6, 2)]
    [InlineData("dx/dt = dy/dt; dy/dt = 1; dy = 6; dt = 2", 3, 1)]
    public void Equations_may_hold_the_derivatives_of_one_another(string equations, double dx, double dy)
    {
        var system = new TestSystem(equations) { Input = "x", Output = "x + x' + y'" }.Bind();

        Node[] values = [system.StateNamed("x").Change, system.StateNamed("y").Change, system.Outputs[0].Value];
        var found = values.Select(node => Evaluate.At(node, leaf => leaf.Name == "x" ? 1 : 2));
        Near.Equal([dx, dy, 1 + dx + dy], found, 1e-12);
    }

    [Fact]
    public void An_oscillator_starts_at_the_rest_value_of_its_velocity()
    {
        var system = new TestSystem("x'' + 4*x = 0") { States = "x' = 3", Time = "step = 0.1; end = 1" };

        var response = Response.Of(system.Setup(), [0.5f]);

        Near.Equal((0.5 * Math.Cos(2)) + (1.5 * Math.Sin(2)), response.State("x", 10)[0], 1e-5);
        Near.Equal(-Math.Sin(2) + (3 * Math.Cos(2)), response.State("x'", 10)[0], 1e-5);
    }

    [Fact]
    public void An_integral_is_one_hidden_state_that_starts_at_zero()
    {
        var setup = new TestSystem("x' + integral(x) + 3*integral( x ) = 0; unread = integral(x^2)")
        {
            Output = "integral(integral(x))",
            Time = "step = 0.1; end = 1",
        }.Setup();

        var response = Response.Of(setup, [1]);

        Assert.Equal(["x", "integral(x)", "integral(integral(x))"], setup.System.States.Select(state => state.Name));
        float[] last = [.. setup.System.States.Select(state => response.State(state.Name, 10)[0])];
        Near.Equal([Math.Cos(2), Math.Sin(2) / 2, (1 - Math.Cos(2)) / 4], last, 1e-5);
    }

    [Theory]
    [InlineData("roll(x, 1)", 3, 1, 2)]
    [InlineData("roll(x, -4)", 2, 3, 1)]
    [InlineData("shift(x, shift)", 0, 1, 2)]
    [InlineData("shift(x, -1)", 2, 3, 0)]
    [InlineData("shift(0*x + 1, 2)", 0, 0, 1)]
    public void Roll_and_shift_move_elements_as_NumPy_does(string moved, double first, double second, double third)
    {
        var system = new TestSystem($"x[n+1] = {moved}") { Parameters = "shift = 1", States = "x | shape = 3" };

        Near.Equal([first, second, third], Response.Of(system.WithTime("end = 1").Setup(), [1, 2, 3]).State("x", 1), 0);
    }

    [Theory]
    [InlineData("x'^2 = x", "1:1: this is not linear in x'")]
    [InlineData("x'' = sin(x'')", "1:1: this is not linear in x''")]
    [InlineData("W @ x' = x", "1:1: this is not linear in x', element by element")]
    [InlineData("x' = sin(y'); y' = x'", "1:15: this is not linear in y', element by element, once the other")]
    [InlineData("x' = y'; y' = x'", "1:10: this does not determine y'")]
    [InlineData("(k - 1)*x' = x", "1:1: this does not determine x', whose factor comes to zero. Here k = 1.")]
    [InlineData("x' + y' = 0", "1:6: y' is not known. 'y' needs an equation of its own")]
    [InlineData("x' = 1; y' = x''", "1:14: x'' is not known. The equation of 'x' gives only x'.")]
    [InlineData("x' = P'; P = x^2", "1:6: P' is not known. Only states have derivatives, and 'P' is a definition.")]
    [InlineData("x' = k'", "1:6: k' is not known. Only states have derivatives.")]
    [InlineData("x' = -x'(t - 1)", "1:7: the derivative x' cannot be delayed")]
    [InlineData("x' = dx(t - 1)/dt", "1:6: the derivative x' cannot be delayed")]
    [InlineData("x[n+1] = x'", "1:10: x' is not known. A map has no derivatives.")]
    [InlineData("x' = d^2x/dz^2", "1:6: this is a derivative by z. Derivatives are by the time t alone.")]
    [InlineData("i*dx/dz = x", "1:3: this is a derivative by z.")]
    [InlineData("∂x/∂t = x", "1:1: unexpected '∂'. Derivatives are by the time t alone.")]
    [InlineData("x' = d(k*x)/dt", "1:6: unknown name 'd'. Write a derivative of one state as dx/dt")]
    [InlineData("x' = -x; x(0) = 1", "1:10: this is not an equation that can be stepped.")]
    [InlineData("x' = y; x + y = 1", "1:9: this is not an equation that can be stepped.")]
    [InlineData("x' = integral(x, 0, t)", "1:6: integral is given 3, but takes one argument and no limits")]
    [InlineData("x[n+1] = integral(x)", "1:10: a map has no integrals.")]
    [InlineData("x' = sin(y'); y' = xi", "1:1: white noise does not enter this linearly")]
    [InlineData("xi*x' = 1", "1:1: white noise does not enter this linearly")]
    [InlineData("x' = sin^-1(x)", "1:12: unexpected '('. Write an inverse function as asin(x)")]
    [InlineData("x' = relu(i*x)", "1:6: relu takes real values")]
    [InlineData("x' = (|x)", "1:7: this '|' is never closed.")]
    [InlineData("x' = shift(x, 1)", "1:6: shift is given a number")]
    [InlineData("x' = roll(W @ x, 0.5)", "1:6: roll moves the elements by a fixed whole number")]
    public void What_cannot_be_lowered_is_refused_with_its_place_and_remedy(string equations, string message)
    {
        var system = new TestSystem(equations) { Input = "x", Output = "x", Parameters = "k = 1; W | shape = 2x2" };

        Assert.StartsWith($"equations:{message}", Evaluate.Refusal(system), StringComparison.Ordinal);
    }
}
