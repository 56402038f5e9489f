using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Tests.Simulation;

/// <summary>
/// Small systems that between them take every path through the passes. No count of theirs fills a vector.
/// </summary>
internal static class Specimens
{
    private static readonly Dictionary<string, TestSystem> Systems = new()
    {
        ["loop"] = TestSystem.Optoelectronic.WithTime("step = tau_D/61").WithParameters("beta = 1.5"),
        ["broken delays"] = new(
            "dr/dt = -r + a*tanh(u*r(t - 1.03)) + 0.3*s(t - 0.25)\nds/dt = -2*s + sin(r + t)*r(t - 0.1)")
        {
            Input = "r",
            Output = "r; a*r*s + s^2",
            Parameters = "a = 0.8 | train",
            Controls = "u = 1",
            States = "s = 0.2",
            Time = "step = 0.1; input = 1.1; end = 2.7; readout = 0.9",
        },
        ["settled control"] = new("dr/dt = -r + a*cos(u - 0.7)^2*cos(r(t - 1) - 0.7)^2 + v")
        {
            Input = "u",
            Output = "r",
            Parameters = "a = 1.2 | train",
            Controls = "u = 0.1 | idle = -0.3 | min = -0.4 | max = 0.12; v = 0.1",
            Time = "step = 0.1; input = 1.3; end = 2.3; readout = 0.7; settle = 1.5; hold = 0.3",
        },
        ["settled history"] = new("dr/dt = -r + a*sin(r(t - 1) + u) + s\nds/dt = -s + a*r + 0.1*r(t - 0.35)")
        {
            Input = "r",
            Output = "s",
            Parameters = "a = 0.7 | train",
            Controls = "u = 0.3",
            Time = "step = 0.1; input = 0.7; end = 1.9; readout = 1.9; settle = 1.7; hold = 0.2",
        },
        ["three inputs"] = new("dr/dt = -r + tanh(r(t - 1) + s(t - 0.5)) + u\nds/dt = -s + r*u + r^2")
        {
            Input = "r; u; s(0)",
            Output = "r; s",
            Controls = "u = 0.3",
            Time = "step = 0.1; input = 1; end = 1.7; readout = 0.3",
        },
        ["oscillators"] = new("dx/dt = v\ndv/dt = -w*x - 0.2*v + K @ tanh(x) + u + m\ndm/dt = -m + 0.1*sum(x^2)")
        {
            Input = "x(0)",
            Output = "x; m",
            Parameters = "w = 1 | shape = 7 | spread = 0.2 | train; K = 0 | shape = 7 x 7 | spread = 0.3 | train",
            Controls = "u = 0 | shape = 7",
            States = "x = 0 | shape = 7; v = 0.1 | shape = 7 | spread = 0.1",
            Time = "step = 0.1; end = 1.3; readout = 0.2",
        },
        ["trained filters"] = TestSystem.Optoelectronic.WithTime("step = tau_D/61")
            .WithParameters("beta = 1.5; tau_L = 15.9 us | train; tau_H = 1.59 ms | train"),
        ["trained rotations"] = new("dx/dt = (w*y - g*x)/tau + tanh(y + u)\ndy/dt = -w*x/tau + z\ndz/dt = (u - z)/tau")
        {
            Input = "u",
            Output = "x; z",
            Parameters = "w = 3 | shape = 3 | spread = 1 | train; g = 1 | shape = 3 | spread = 0.2; tau = 0.2 | train",
            Controls = "u = 0.2",
            States = "x = 0 | shape = 3; y = 0.1 | shape = 3",
            Time = "step = 0.1; input = 0.5; end = 0.9; readout = 0.4",
        },
        ["layers"] = new("r[n+1] = tanh(W @ r[n] + b)")
        {
            Input = "r",
            Output = "r",
            Controls = "W = 0 | shape = 5 x 5 | spread = 0.5; b = 0 | shape = 5 | spread = 0.1",
            States = "r = 0 | shape = 5",
            Time = "end = 3; readout = final",
        },
        ["delayed map"] = new("r[n+1] = 0.5*r[n] + sin(u*r[n-3] + 0.1*n)")
        {
            Input = "r",
            Output = "r",
            Controls = "u = 1",
            Time = "input = 3; end = 11; readout = 5",
        },

        // Long enough for steps to be interleaved, with delays just within and just beyond the four that are.
        ["long map"] = new("r[n+1] = 0.4*sin(u*r[n-3] + 0.1*n) + a*s[n-2]\ns[n+1] = 0.5*s[n] + 0.3*r[n-2]*r[n-4]")
        {
            Input = "r",
            Output = "r",
            Parameters = "a = 0.4 | train",
            Controls = "u = 1",
            Time = "input = 5; end = 43; readout = 39",
        },
        ["long holds"] = new("dr/dt = -r + sin(u + v*r(t - 0.53) + t)")
        {
            Input = "u",
            Output = "r",
            Controls = "u = 0.1; v = 0.8",
            Time = "step = 0.1; input = 4.5; end = 4.5; readout = 3.5; hold = 0.3",
        },

        // Read while driven. The bounds of u clip some of its values.
        ["driven"] = new("dx/dt = -a*x + sin(u + y)\ndy/dt = -y + v*x^2")
        {
            Input = "u",
            Output = "x*u + a*v*y; y",
            Parameters = "a = 1.5 | train",
            Controls = "u = 0.3 | min = -0.1 | max = 0.45; v = 0.8 | idle = 0.2",
            States = "x = 0.2; y = 0.1",
            Time = "step = 0.1; input = 4.1; readout = 3.5; settle = 0.4; hold = 0.2",
        },
        ["driven map"] = new("r[n+1] = tanh(0.5*r[n] + u)")
        {
            Input = "u; r(0)",
            Output = "r*u + W @ r",
            Controls = "u = 0.3 | shape = 3 | max = 0.5; W = 0 | shape = 3 x 3 | spread = 0.3",
            States = "r = 0.1 | shape = 3 | spread = 0.1",
            Time = "input = 7",
        },
    };

    // Each is one of the systems above, with substeps, at an operating point, or both.
    private static readonly (string Name, int Substeps, bool OperatingPoint)[] Variants =
    [
        ("broken delays", 3, true), ("settled control", 2, true), ("settled history", 3, false),
        ("three inputs", 2, true), ("oscillators", 2, true), ("trained rotations", 3, false), ("long holds", 5, false),
        ("driven", 1, true), ("driven", 3, true), ("driven map", 1, true),
    ];

    private static readonly Dictionary<string, TestSystem> All = Systems.Concat(Variants.Select(variant =>
        KeyValuePair.Create(
            $"{variant.Name} in {variant.Substeps}{(variant.OperatingPoint ? ", added" : "")}",
            Systems[variant.Name] with { Substeps = variant.Substeps, OperatingPoint = variant.OperatingPoint })))
        .ToDictionary();

    public static TheoryData<string> Names => [.. All.Keys];

    public static TheoryData<string, int> AtEveryWidth => WithEveryWidth(All.Keys);

    public static TheoryData<string, int> WithEveryWidth(IEnumerable<string> names)
    {
        var data = new TheoryData<string, int>();
        foreach (var name in names)
        {
            foreach (var width in Enum.GetValues<VectorWidth>())
            {
                data.Add(name, (int)width);
            }
        }

        return data;
    }

    public static Setup Setup(string name) => All[name].Setup();
}
