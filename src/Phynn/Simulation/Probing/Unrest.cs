using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>Keeps the end of a run that does not settle, and says what it does instead.</summary>
internal sealed class Unrest
{
    private const int MostValues = 1 << 19;
    private const int MostElements = 4;

    // Shares of the range, within which the run has returned to a point, and beyond which it has left it.
    private const double Near = 0.08;
    private const double Far = 0.3;

    private readonly Queue<Course[]> legs = [];

    public void Add(Course[] leg, int count)
    {
        legs.Enqueue(leg);
        while (legs.Count > 2 && (2 * legs.Count > count || legs.Count * leg.Sum(c => c.Values.Length) > MostValues))
        {
            legs.Dequeue();
        }
    }

    /// <summary>Such as "oscillates with a period of 2 ns".</summary>
    public string Describe(DynamicalSystem system, double substep)
    {
        string Time(double rows) => system.IsMap
            ? Quoted.Count((int)Math.Round(rows), "step")
            : Units.FormatTime(ThreeDigits(rows * substep), system.HasUnits);

        var series = Moving();
        if (series.Find(one => one.Drifts) is { } drifting)
        {
            var change = Units.Format(ThreeDigits(drifting.Values[^1] - drifting.Values[0]));
            return $"drifts: '{drifting.Name}' changed by {change} in the last {Time(drifting.Values.Length - 1)}";
        }

        var period = series.Count > 0 ? Period(series, system.IsMap) : null;
        var turning = series.FirstOrDefault(x => series.Exists(y => x != y && x.Circles(y)));
        return (period, turning) switch
        {
            ({ } rows, not null) => $"turns at a constant amplitude, with a period of {Time(rows)}",
            (null, not null) => "turns at a constant amplitude",
            ({ } rows, null) => $"oscillates with a period of {Time(rows)}",
            _ => "is irregular: it is chaotic, or has several frequencies or a very long period",
        };
    }

    private static double ThreeDigits(double value) => Rounding.ToDigits(value, 3);

    // The first time before the end at which all were as at the end, if they repeat after that time throughout.
    private static double? Period(List<Series> series, bool isMap)
    {
        var last = series[0].Values.Length - 1;
        double Change(int row, double lag) =>
            series.Max(one => Math.Abs(one.At(row - lag) - one.Values[row]) / one.Range);
        double Distance(double lag) => Change(last, lag);
        bool Repeats(double lag) => Enumerable.Range(0, 64)
            .All(i => Change(last - (int)(i * (last - lag - 1) / 64), lag) < (isMap ? 1e-3 : Near));

        var (hasLeft, parts) = (isMap, isMap ? 1 : 16);
        for (var lag = 1; 2 * (lag + 1) < last; lag++)
        {
            var distance = Distance(lag);
            hasLeft |= distance > Far;
            if (hasLeft && distance < Far && (isMap || distance <= Math.Min(Distance(lag - 1), Distance(lag + 1))))
            {
                var best = Enumerable.Range(1 - parts, (2 * parts) - 1).Select(i => lag + ((double)i / parts))
                    .MinBy(Distance);
                if (Repeats(best))
                {
                    return best;
                }
            }
        }

        return null;
    }

    // A few elements of each state, but none that has all but stopped.
    private List<Series> Moving() =>
    [
        .. legs.Peek().Index().SelectMany(state => Enumerable.Range(0, state.Item.Size)
                .Select(element => new Series(
                    state.Item.Name,
                    [.. legs.SelectMany(leg => leg[state.Index].Values.Skip(state.Item.Size)
                        .Where((_, i) => i % state.Item.Size == element))]))
                .Take(MostElements))
            .Where(one => one.Range > 1e-9 * one.Values.Max(Math.Abs)),
    ];

    private sealed class Series(string name, double[] values)
    {
        public string Name => name;

        public double[] Values => values;

        public double Range { get; } = values.Max() - values.Min();

        public bool Drifts
        {
            get
            {
                var means = values.Chunk((values.Length + 3) / 4).Select(part => part.Average()).ToList();
                var rises = means.Zip(means.Skip(1), (before, after) => (after - before) / Range).ToList();
                return Math.Abs(rises.Sum()) > 0.4 && rises.TrueForAll(rise => rise * rises[0] > 0);
            }
        }

        public double At(double row) =>
            double.Lerp(values[(int)row], values[Math.Min((int)row + 1, values.Length - 1)], row % 1);

        // Whether the two are the real and imaginary parts of a field of constant size.
        public bool Circles(Series other)
        {
            var radii = values.Zip(other.Values, double.Hypot).ToList();
            return radii.Max() - radii.Min() < 1e-3 * Math.Min(Range, other.Range);
        }
    }
}
