namespace Phynn.Simulation.Probing;

/// <summary>How the elements of an idle system have moved, leg by leg.</summary>
internal sealed class Motion(double[] start)
{
    private readonly double[] least = [.. start];
    private readonly double[] largest = [.. start];

    // By state: the longest path of any of its elements in any leg, and in the last one.
    private readonly Dictionary<string, double> peaks = [];
    private readonly List<double[]> paths = [];

    /// <summary>How far each element has ranged.</summary>
    public double[] Travelled => [.. largest.Zip(least, (high, low) => high - low)];

    public int Legs => paths.Count;

    /// <summary>The most that any element moved in the last leg, as a share of its state's fastest leg.</summary>
    public double Pace { get; private set; }

    /// <summary>The same, leaving out elements that creep along at a nearly steady speed.</summary>
    public double Agitation { get; private set; }

    /// <summary>Whether every element has stopped, to the last digits of its own value.</summary>
    public bool IsFrozen { get; private set; }

    /// <summary>Whether the last quarter of the legs moved clearly less than the one before.</summary>
    public bool IsSlowing => Legs >= 8 && Activity(3, 4) < 0.7 * Activity(2, 4);

    /// <summary>Whether each quarter of the legs moved far more than the one before.</summary>
    public bool RunsAway => Legs >= 8 && Activity(3, 4) > 30 * Activity(2, 4) && Activity(2, 4) > 30 * Activity(1, 4);

    /// <summary>Whether the motion falls by one factor in equal times, as it does about a stable point alone.</summary>
    public bool DecaysSteadily
    {
        get
        {
            var rates = Enumerable.Range(2, 5).Select(part => Math.Log(Activity(part, 8) / Activity(part + 1, 8)));
            return Legs >= 16 && rates.Min() > 1e-3 && rates.Max() < 2 * rates.Min();
        }
    }

    public void Add(Course[] leg)
    {
        var (first, longest) = (0, new double[leg.Length]);
        (Pace, Agitation, IsFrozen) = (0, 0, true);
        foreach (var (index, course) in leg.Index())
        {
            var rough = 0.0;
            for (var element = 0; element < course.Size; element++)
            {
                var (path, turning) = Follow(course, element, first + element);
                path = path > 1e-14 * Math.Abs(course.Values[element]) ? path : 0;
                longest[index] = Math.Max(longest[index], path);
                rough = turning * course.Rows > 0.3 * path ? Math.Max(rough, path) : rough;
            }

            var peak = peaks[course.Name] = Math.Max(peaks.GetValueOrDefault(course.Name, 1e-300), longest[index]);
            (Pace, Agitation) = (Math.Max(Pace, longest[index] / peak), Math.Max(Agitation, rough / peak));
            IsFrozen &= longest[index] == 0;
            first += course.Size;
        }

        paths.Add(longest);
    }

    // The mean path in one of so many parts of the legs, with each state's relative to its peak.
    private double Activity(int part, int parts) => paths.Skip(Legs - ((parts - part) * (Legs / parts)))
        .Take(Legs / parts).Sum(leg => leg.Zip(peaks.Values, (path, peak) => path / peak).Sum());

    // The sums of the sizes of an element's first and second differences.
    private (double Path, double Turning) Follow(Course course, int element, int place)
    {
        var (values, size, path, turning) = (course.Values, course.Size, 0.0, 0.0);
        var (low, high, before) = (least[place], largest[place], values[size + element] - values[element]);
        for (var i = size + element; i < values.Length; i += size)
        {
            var change = values[i] - values[i - size];
            (path, turning, before) = (path + Math.Abs(change), turning + Math.Abs(change - before), change);
            (low, high) = (values[i] < low ? values[i] : low, values[i] > high ? values[i] : high);
        }

        (least[place], largest[place]) = (low, high);
        return (path, turning);
    }
}
