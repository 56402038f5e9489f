using System.Globalization;
using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Testing;

/// <summary>
/// A system from a few strings, without an experiment file. Lists are separated by semicolons, and a declaration is
/// <c>name = value</c> with options after '|': <c>"beta = 3; W = 0 | shape = 4 x 4 | spread = 0.5 | train"</c>.
/// The options are shape, spread, min, max, idle, values (separated by spaces), train and fixed.
/// </summary>
internal sealed record TestSystem(string Equations)
{
    /// <summary>The published loop, at 196 steps per delay.</summary>
    public static TestSystem Optoelectronic { get; } = new("""
        dr/dt = (-(1 + tau_L/tau_H)*r - h + beta*cos(u1*r(t - tau_D) + u2)^2)/tau_L + sigma*xi/sqrt(tau_L)
        dh/dt = r/tau_H
        """)
    {
        Input = "r",
        Output = "r",
        Parameters = "tau_L = 15.9 us; tau_H = 1.59 ms; tau_D = 0.92 ms; beta = 3; sigma = 0",
        Controls = "u1 = 1; u2 = -pi/4",
        Time = "step = tau_D/196; input = tau_D; end = 3*tau_D; readout = tau_D",
    };

    public string Input { get; init; } = "";

    public string Output { get; init; } = "";

    /// <summary>A later declaration of a name replaces an earlier one.</summary>
    public string Parameters { get; init; } = "";

    public string Controls { get; init; } = "";

    public string States { get; init; } = "";

    /// <summary>Any of step, input, end, readout, settle and hold. A later one replaces an earlier one.</summary>
    public string Time { get; init; } = "";

    public int Substeps { get; init; } = 1;

    public bool OperatingPoint { get; init; }

    public SystemText Text => new(
        new SourceText(Equations, new Place("equations", 1, 1)),
        [.. Split(Input, ';').Select(input => Source(input, "input"))],
        [.. Split(Output, ';').Select(output => Source(output, "output"))],
        Declarations(Parameters, "parameters"),
        Declarations(Controls, "controls"),
        Declarations(States, "states"));

    public TestSystem WithParameters(string more) => this with { Parameters = $"{Parameters}; {more}" };

    public TestSystem WithTime(string more) => this with { Time = $"{Time}; {more}" };

    public DynamicalSystem Bind(long seed = 0) => SystemBinder.Bind(Text, seed);

    public Setup Setup(long seed = 0, ICollection<string>? notices = null)
    {
        var times = Pairs(Split(Time, ';'));
        var time = new TimeText(new Place("time"))
        {
            Step = Find(times, "step", "time.step"),
            Input = Find(times, "input", "time.input"),
            End = Find(times, "end", "time.end"),
            Readout = Find(times, "readout", "time.readout"),
            Settle = Find(times, "settle", "time.settle"),
            Hold = Find(times, "hold", "time.hold"),
        };
        var system = Bind(seed);
        var grid = TimeGridBinder.Bind(time, Text, system, notices ?? []);
        return Simulation.Setup.Of(system, grid, OperatingPoint) with { Substeps = Substeps };
    }

    private static string[] Split(string text, char separator) =>
        text.Split(separator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static SourceText Source(string text, string place) => new(text, new Place(place));

    private static SourceText? Find(Dictionary<string, string> pairs, string key, string place) =>
        pairs.GetValueOrDefault(key) is { Length: > 0 } text ? Source(text, place) : null;

    private static Dictionary<string, string> Pairs(IEnumerable<string> entries) => entries
        .Select(entry => Split(entry, '='))
        .GroupBy(pair => pair[0])
        .ToDictionary(same => same.Key, same => same.Last().ElementAtOrDefault(1) ?? "");

    private static List<Declaration> Declarations(string list, string table) =>
    [
        .. Split(list, ';')
            .Select(entry => Declare(Split(entry, '|'), table))
            .GroupBy(declaration => declaration.Name, (_, same) => same.Last()),
    ];

    private static Declaration Declare(string[] parts, string table)
    {
        var name = Split(parts[0], '=')[0];
        var place = $"{table}.{name}";
        var options = Pairs(parts.Skip(1));
        return new Declaration(name, new Place(place))
        {
            Value = Find(Pairs([parts[0]]), name, place),
            Elements = options.TryGetValue("values", out var values)
                ? [.. Split(values, ' ').Select(value => double.Parse(value, CultureInfo.InvariantCulture))]
                : null,
            Shape = [.. Split(options.GetValueOrDefault("shape", ""), 'x').Select(length => Source(length, place))],
            Spread = Find(options, "spread", place),
            Min = Find(options, "min", place),
            Max = Find(options, "max", place),
            Idle = Find(options, "idle", place),
            Train = options.ContainsKey("train") ? true : options.ContainsKey("fixed") ? false : null,
        };
    }
}
