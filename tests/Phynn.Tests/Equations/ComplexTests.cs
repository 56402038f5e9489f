using System.Numerics;
using CsCheck;
using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Tests.Equations;

public class ComplexTests
{
    private static readonly Complex Z = new(0.7, -0.4);

    private static readonly (string, Complex)[] Leaves =
        [("z", Z), ("i", Complex.ImaginaryOne), ("1.5", 1.5), ("(0.5 - 2i)", new(0.5, -2))];

    [Fact]
    public void A_complex_expression_has_the_value_that_System_Numerics_gives()
    {
        var (random, expressions) = (new PCG(1, 2025), Expressions(3));
        for (var i = 0; i < 400; i++)
        {
            var (text, expected) = expressions.Generate(random, null, out _);

            var states = new TestSystem($"dz/dt = {text}") { States = "z = i" }.Bind().States;

            var parts = states.Select(state => Evaluate.At(state.Change, z => z.Name == "z.re" ? Z.Real : Z.Imaginary));
            Near.Equal([expected.Real, expected.Imaginary], parts, 1e-7 * (1 + expected.Magnitude), text);
        }
    }

    [Theory]
    [InlineData("dE/dt = i*E; dN/dt = -N*|E|^2", "", "E.re E.im N")]
    [InlineData("dN/dt = E; dE/dt = F; dF/dt = 2j*F", "", "N.re N.im E.re E.im F.re F.im")]
    [InlineData("dE/dt = -E; dN/dt = conj(E)*E + (E + conj(E))", "E = 1 + i", "E.re E.im N")]
    [InlineData("i*E'' = E; N' = imag(E')", "", "E.re E.im E'.re E'.im N")]
    [InlineData("dE/dt = i*E; dN/dt = E; i = 2", "", "E N")]
    [InlineData("E[n+1] = exp(i*N)*E[n - 1]; N[n+1] = E.re", "", "E.re E.im N")]
    public void A_state_is_complex_if_its_equation_or_its_rest_is(string equations, string rest, string states)
    {
        var system = new TestSystem(equations) { Input = "E", Output = "N", States = rest }.Bind();

        Assert.Equal(states.Split(' '), system.States.Select(state => state.Name));
    }

    [Theory]
    [InlineData("|E|^2")]
    [InlineData("abs(E)²")]
    [InlineData("|E|^4")]
    [InlineData("pow(|2*E - 1|, p)")]
    public void An_even_power_of_a_modulus_takes_no_root(string output)
    {
        var value = new TestSystem("dE/dt = i*E") { Output = output, Parameters = "p = 2" }.Bind().Outputs[0].Value;

        Assert.DoesNotContain(Node.InOrder([value]), node => node.Op == Op.Sqrt);
    }

    // Eight radians in each step, which no explicit method survives.
    [Theory]
    [InlineData("dE/dt = (i*w - g)*E", "")]
    [InlineData("i*dE/dt + (w + i*g)*E = 0", "")]
    [InlineData("dE/dt/(i*w - g) = E", "")]
    [InlineData("dE/dt = k*E", "k = i*w - g")]
    [InlineData("dE/dt = k*E", "k = i*w - g | train")]
    public void A_rotation_is_stepped_exactly(string equation, string more)
    {
        var system = new TestSystem(equation) { Parameters = $"w = 16; g = 0.3; {more}", Time = "step = 0.5; end = 2" };

        var response = Response.Of(system.Setup(), [1, 2]);

        var expected = new Complex(1, 2) * Complex.Exp(new Complex(-0.3, 16) * 2);
        float[] last = [.. response.State("E.re", 4), .. response.State("E.im", 4)];
        Near.Equal([expected.Real, expected.Imaginary], last, 1e-4);
    }

    [Fact]
    public void A_delayed_noisy_field_follows_its_equations_written_out_by_hand()
    {
        var printed = new TestSystem("""
            dE/dt = (1 + i*a)*(1 - |E|^2)*E + k*E(t - 1) + 0.1*(xi_1 + i*xi_2) + (A + i*B) @ E - mean(roll(E, 1)*v)
            """)
        {
            Input = "E",
            Output = "E",
            Parameters = "a = 2; k = 0.5*exp(i*pi/3); v | values = 0.1 0.2 0.3; "
                + "A | shape = 3 x 3 | spread = 0.3; B | shape = 3 x 3 | spread = 0.3",
            Time = "step = 0.02; end = 2",
        };
        var byHand = printed with
        {
            Equations = """
                g = 1 - x^2 - y^2; c = 0.25; s = sqrt(3)/4
                dx/dt = g*(x - a*y) + c*x(t - 1) - s*y(t - 1) + 0.1*xi_1 + A @ x - B @ y - mean(roll(x, 1)*v)
                dy/dt = g*(y + a*x) + c*y(t - 1) + s*x(t - 1) + 0.1*xi_2 + A @ y + B @ x - mean(roll(y, 1)*v)
                """,
            Input = "x; y",
            Output = "x",
        };
        float[] drive = [.. Enumerable.Range(0, 300).Select(i => MathF.Sin(i % 3 + (i / 40f)))];

        var (ours, theirs) = (Response.Of(printed.Setup(), drive), Response.Of(byHand.Setup(), drive));

        Near.Equal(theirs.State("x", 0).Select(x => (double)x), ours.State("E.re", 0), 1e-4);
        Near.Equal(theirs.State("y", 0).Select(y => (double)y), ours.State("E.im", 0), 1e-4);
    }

    [Theory]
    [InlineData("E", "E", "E.re E.im", "E.re E.im")]
    [InlineData("E.im", "2*E", "E.im", "real(2*E) imag(2*E)")]
    [InlineData("u", "arg(E)", "u.re u.im", "arg(E)")]
    [InlineData("real(u)", "|u-E|", "u.re", "|u-E|")]
    public void A_complex_port_is_its_two_parts(string input, string output, string inputs, string outputs)
    {
        var system = new TestSystem("dE/dt = u - E") { Input = input, Output = output, Controls = "u = 1 - 2i" }.Bind();

        Assert.Equal(inputs.Split(' '), system.Inputs.Select(port => port.Name));
        Assert.Equal(outputs.Split(' '), system.Outputs.Select(port => port.Name));
        Assert.Equal([("u.re", 1.0), ("u.im", -2.0)], system.Controls.Select(part => (part.Name, part.Idle[0])));
    }

    // Values near a branch cut or a pole are left out, where rounding decides.
    private static Gen<(string Text, Complex Value)> Expressions(int depth) => depth == 0
        ? Gen.Int[0, Leaves.Length - 1].Select(i => Leaves[i])
        : Gen.Select(Gen.Int[0, 19], Expressions(depth - 1), Expressions(depth - 1), Combine)
            .Where(written => written.Value.Magnitude is > 0.01 and < 20 && Math.Abs(written.Value.Phase) < 3);

    private static (string Text, Complex Value) Combine(
        int kind, (string Text, Complex Value) a, (string Text, Complex Value) b) => kind switch
        {
            0 => ($"({a.Text} + {b.Text})", a.Value + b.Value),
            1 => ($"({a.Text} - {b.Text})", a.Value - b.Value),
            2 => ($"({a.Text}*{b.Text})", a.Value * b.Value),
            3 => ($"({a.Text}/{b.Text})", a.Value / b.Value),
            4 => ($"({a.Text}^{b.Text})", Complex.Pow(a.Value, b.Value)),
            5 => ($"({a.Text}^3)", a.Value * a.Value * a.Value),
            6 => ($"({a.Text}^-2)", 1 / (a.Value * a.Value)),
            7 => ($"exp({a.Text})", Complex.Exp(a.Value)),
            8 => ($"log({a.Text})", Complex.Log(a.Value)),
            9 => ($"sqrt({a.Text})", Complex.Sqrt(a.Value)),
            10 => ($"sin({a.Text})", Complex.Sin(a.Value)),
            11 => ($"cos({a.Text})", Complex.Cos(a.Value)),
            12 => ($"tan({a.Text})", Complex.Tan(a.Value)),
            13 => ($"sinh({a.Text})", Complex.Sinh(a.Value)),
            14 => ($"cosh({a.Text})", Complex.Cosh(a.Value)),
            15 => ($"tanh({a.Text})", Complex.Tanh(a.Value)),
            16 => ($"|{a.Text}|", a.Value.Magnitude),
            17 => ($"conj({a.Text})", Complex.Conjugate(a.Value)),
            18 => ($"arg({a.Text})", a.Value.Phase),
            _ => ($"(real({a.Text}) + imag({b.Text}))", a.Value.Real + b.Value.Imaginary),
        };
}
