namespace Phynn.Tests.Equations;

/// <summary>
/// Writes a random smooth system: a map or a differential equation, with an array and a number as states, delays,
/// controls, trained parameters, a matrix of any kind, any kind of input, and an expression as its output.
/// </summary>
internal sealed class RandomSystem(int seed)
{
    // {0} and {1} are any expressions. Each form stays in its function's domain and keeps a moderate slope.
    private static readonly string[] Forms =
    [
        "({0} + {1})", "({0} - {1})", "({0})*({1})", "({0})/(2 + cos({1}))", "-({0})", "sin({0})", "cos({0})^2",
        "tan(tanh({0}))", "atan({0})", "exp(-({0})^2)", "log(1 + ({0})^2)", "sqrt(1 + ({0})^2)", "sinh(sin({0}))",
        "cosh(sin({0}))", "softplus({0})", "sigmoid({0})", "(2 + sin({0}))^cos({1})", "abs(sin({0}) - 2)",
        "min(sin({0}), 3 + cos({1}))", "max(cos({0}) - 3, sin({1}))", "sin({0})^3",
    ];

    private readonly Random random = new(seed);
    private readonly bool isMap = seed % 3 == 0;

    public TestSystem Write()
    {
        // The fixed terms make sure that every control, parameter and input reaches the output.
        var x = $"0.5*tanh(W @ x + b) + 0.4*k*{Past("y")} + 0.2*sin({Expression(3, array: true)})";
        var y = $"0.5*sin(u + mean({Past("x")})) + 0.2*sin({Expression(3, array: false)})";
        var matrix = "W = 0.1 | shape = 3 x 3 | spread = 0.5";
        var role = random.Next(3);
        var input = Pick("x", "y", "u", "b", "x(0)", "x; u", "y(0); b");
        var settle = input.Contains('(', StringComparison.Ordinal) ? "0" : Pick("0", Steps(2));
        return new TestSystem(isMap
            ? $"x[n+1] = 0.6*x + {x}\ny[n+1] = 0.6*y + {y}"
            : $"dx/dt = -k*x + {x}\ndy/dt = -y + 0.3*{Pick("xi", "y*xi", "0", "0")} + {y}")
        {
            Input = input,
            Output = Pick("x; y", "x*y + k*x", "x @ x + y"),
            Parameters = "k = 0.8 | train; " + (role == 0 ? matrix : role == 1 ? $"{matrix} | train" : ""),
            Controls = "u = 0.3 | idle = -0.2; b = 0.1 | shape = 3 | spread = 0.3; " + (role == 2 ? matrix : ""),
            Time = $"step = {Steps(1)}; input = {Steps(3)}; end = {Steps(9)}; readout = {Pick("final", Steps(4))}; "
                + $"settle = {settle}; hold = {Pick(Steps(1), Steps(2))}",
        };
    }

    private string Steps(int count) => isMap ? $"{count}" : $"{count}*0.2";

    private string Pick(params string[] choices) => choices[random.Next(choices.Length)];

    private string Past(string state) =>
        isMap ? $"{state}[n - {Pick("1", "2", "3")}]" : $"{state}(t - {Pick("0.2", "0.27", "0.5", "0.6")})";

    private string Expression(int depth, bool array)
    {
        if (depth == 0)
        {
            return array && random.Next(2) == 0
                ? Pick("x", "b", Past("x"))
                : Pick("y", "u", "k", "0.7", Past("y"), isMap ? "0.2*n" : "t");
        }

        return random.Next(6) > 0
            ? string.Format(null, Pick(Forms), Expression(depth - 1, array), Expression(depth - 1, array))
            : string.Format(
                null,
                array ? Pick("(W @ (x + {0}))", "((b*({0})) @ W)") : Pick("sum(x*({0}))", "(b @ (x + {0}))"),
                Expression(depth - 1, array: true));
    }
}
