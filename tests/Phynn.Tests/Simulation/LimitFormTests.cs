using Phynn.Equations;
using static Phynn.Tests.Simulation.BothPrecisions;

namespace Phynn.Tests.Simulation;

public class LimitFormTests
{
    public static TheoryData<string, double, double, double> Limits => new()
    {
        // The form, where it is taken, and its value and slope there, from Taylor series and asymptotes.
        { "exp(x) - 1", 1e-9, 1e-9, 1 },
        { "1 - exp(-2*x)", 1e-12, 2e-12, 2 },
        { "k*exp(x) + x - k", 1e-9, 5e-9, 5 },
        { "x/(1 - exp(-x))", 0, 1, 0.5 },
        { "x/(1 - exp(-x))", 1e-7, 1, 0.5 },
        { "x/(1 - exp(-x))", 1e4, 1e4, 1 },
        { "x/(1 - exp(-x))", -1e4, 0, 0 },
        { "0.1*(x + 40)/(1 - exp(-(x + 40)/10))", -40, 1, 0.05 },
        { "(0.1*x + 4)/(1 - exp(-(x + 40)/10))", -40, 1, 0.05 },
        { "(25 - x)/(exp((25 - x)/10) - 1)", 25, 10, 0.5 },
        { "(x - h)/(1 - exp((h - x)/k))", 3, 4, 0.5 },
        { "(x - h)/(1 - exp(h/k - x/k))", 3, 4, 0.5 },
        { "k*x/(exp(k*x) - 1)", 0, 1, -2 },
        { "1/(exp(x) - 1)*(2 + x)*x", 0, 2, 0 },
        { "x*(3 - 2*exp(-x))/(1 - exp(-x))", 0, 1, 2.5 },
        { "x^2*(exp(x) - 1)^-2", 0, 1, -1 },
        { "(exp(2*x) - 1)/x", 0, 2, 2 },
        { "(exp(3*x) - 1)/(exp(x) - 1)", 0, 3, 3 },
        { "sin(pi*x)/(pi*x)", 0, 1, 0 },
        { "(sin(3*x)/sin(x))^2", 0, 9, 0 },
        { "tan(x)/x", 0, 1, 0 },
        { "x/sinh(x)", 0, 1, 0 },
        { "x/sinh(x)", -2000, 0, 0 },
        { "x/tanh(k*x)", 0, 0.25, 0 },
        { "1/(1 + exp(-100*x))", -20, 0, 0 },
        { "1/(1 + exp(-100*x))", 0, 0.5, 25 },
        { "3/(2 + 5*exp(x))", 2000, 0, 0 },
        { "3/(h + k*exp(x))", 2000, 0, 0 },
        { "3/(h + k*exp(x))", -2000, 1, 0 },
        { "exp(k*x)/(1 + exp(k*x))", 2000, 1, 0 },
        { "1/(1 + exp(x))*exp(x)", 2000, 1, 0 },
        { "exp(x)/(1 + exp(x))^2", 2000, 0, 0 },
        { "(1 + exp(x))^-0.25", 4000, 0, 0 },
        { "1/sqrt(1 + exp(x))", 4000, 0, 0 },
        { "1/(exp(x) - 1)", 2000, 0, 0 },
        { "log(1 + exp(x))", 2000, 2000, 1 },
        { "log(1 + exp(x))", -40, 4.248354255e-18, 4.248354255e-18 },
        { "log(cosh(x))", -2000, 1999.30685282, -1 },
        { "(exp(x) - 1)/(exp(x) + 1)", 2000, 1, 0 },
        { "(exp(x) - 1)/(exp(x) + 1)", 1e-9, 5e-10, 0.5 },
        { "(exp(x) - exp(-x))/(exp(x) + exp(-x))", -2000, -1, 0 },
        { "sinh(x)/cosh(x)", 2000, 1, 0 },
        { "1/cosh(x)", 2000, 0, 0 },
        { "1/cosh(x)^2", -2000, 0, 0 },
        { "sqrt(x) + x^0.3 + x^6.88 + x^(1/k) + x^h", 0, 0, 0 },
    };

    public static TheoryData<string> Forms =>
    [
        .. Limits.Select(row => (string)row[0]).Distinct().Where(form => !form.Contains("x^0.3")),

        // Near misses, whose poles are real.
        "(x + 1)/(1 - exp(-x))", "(x - h)/(1 - exp((k - x)/k))", "x/(1.001 - exp(x))", "x/(exp(x^2) - 1)",
        "1/(1 - 2*exp(x))", "exp(2*x)/(-3 - exp(x))", "log(k + h*exp(x))", "-x/(2 + x*(exp(x) - 1))",
    ];

    [Theory]
    [MemberData(nameof(Limits))]
    public void A_printed_form_and_its_slope_take_their_limits(string form, double at, double value, double slope)
    {
        var (y, x) = Bind(form, symbolic: false, at);

        Equal([value], y, 2e-6);
        Equal([slope], Slope(y, x), 2e-6, absolute: slope == 0 ? 1e-6 : 0);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Away_from_its_limits_a_form_keeps_the_value_and_slope_that_it_was_written_with(string form)
    {
        double[] points = [-2.6, -0.55, -0.21, 0.13, 0.45, 0.7, 2.3];
        var (written, argument) = Bind(form, symbolic: true, 0);
        double At(double point) => written.Graph
            .Rewrite([written], node => node == argument ? node.Graph.Constant(point) : null)[0].Value;

        var (y, x) = Bind(form, symbolic: false, points);

        Equal([.. points.Select(At)], y, 1e-5, 1e-7);
        Equal([.. points.Select(point => (At(point + 1e-5) - At(point - 1e-5)) / 2e-5)], Slope(y, x), 2e-5, 2e-6);
    }

    [Fact]
    public void Exp_is_exactly_one_at_zero()
    {
        var x = Given(new Graph(), "x", 0);

        Equal([1], x.Apply(Op.Exp), relative: 0);
        Equal([1], x.Apply(Op.Cosh), relative: 0);
        Equal([0.5], x.Apply(Op.Sigmoid), relative: 0);
    }

    // The parameters are trained, so they get their values only after the form has been rewritten.
    private static (Node Y, Node X) Bind(string form, bool symbolic, params double[] points)
    {
        var text = new TestSystem($"x[n+1] = {form}\nz[n+1] = k*h")
        {
            Input = "x",
            Output = "x",
            Parameters = "k = 4 | train; h = 3 | train",
        }.Text;
        var system = SystemBinder.Bind(text, 0, symbolic);
        var x = Given(system.Graph, "x", points);
        var y = system.Graph.Rewrite([system.States[0].Change], node => node.Symbol?.Name switch
        {
            "x" => x,
            "k" => node.Graph.Constant(4),
            "h" => node.Graph.Constant(3),
            _ => null,
        });
        return (y[0], x);
    }
}
