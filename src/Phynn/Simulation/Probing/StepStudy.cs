namespace Phynn.Simulation.Probing;

/// <summary>
/// Finds the substeps that one stimulus needs, by comparing runs with finer ones. So what the step takes exactly, such
/// as a fast linear decay or rotation, asks for none.
/// </summary>
/// <param name="trial">The system.</param>
/// <param name="stimulus">What it plays.</param>
/// <param name="nudge">A drive of the natural size for each input, by which sensitivity is measured.</param>
internal sealed class StepStudy(Trial trial, Stimulus stimulus, IReadOnlyDictionary<string, double[]> nudge)
{
    private const int Limit = 1024;
    private const double Budget = 4e7;
    private const double Nudge = 1e-4;

    // Chaos amplifies any error. Up to this gain it counts in full, and past the next the run is not compared at all.
    private const double OrdinaryGain = 10;
    private const double HopelessGain = 300;

    private readonly Dictionary<int, Played> runs = [];
    private double[]? gains;
    private int? faultRow;

    /// <summary>
    /// Whether the error is the largest in any state or output, over its range. If not, it is the rms error of the
    /// outputs, over their rms spread.
    /// </summary>
    public bool IsStrict { get; init; }

    /// <summary>
    /// By signal, a spread that counts as none, so that rounding about a rest is not taken for error.
    /// </summary>
    public IReadOnlyDictionary<string, double>? Floors { get; init; }

    /// <summary>Whether the last search ended at the limit of substeps, short of its tolerance.</summary>
    public bool FellShort { get; private set; }

    private int Most => Math.Min(trial.Setup.MostSubsteps, (int)Math.Clamp(Budget / trial.Cost, 32, 2 * Limit));

    public Played this[int substeps] =>
        runs.TryGetValue(substeps, out var known) ? known : runs[substeps] = trial.Run(stimulus, substeps);

    /// <summary>The fewest substeps, from this many on, whose error is within the tolerance.</summary>
    public int Needed(double tolerance, int least = 1)
    {
        var n = least;
        (FellShort, gains) = (false, null);
        while (2 * n <= Most && !Passes(n, tolerance))
        {
            n *= 2;
        }

        if (2 * n > Most)
        {
            // More substeps cannot mend a run that fails with the most. The simulator will name its cause.
            // Nor do they help where the error does not fall, so then a margin over the first stable count must do.
            FellShort = n > least && this[n].IsFinite;
            return FellShort ? Math.Min(Math.Min(n, Limit), 16 * FirstFinite(least)) : least;
        }

        var (low, high) = (Math.Max(least - 1, n / 2), n);
        while (high - low > Math.Max(1, high / 12))
        {
            var middle = (low + high) / 2;
            (low, high) = Error(middle, 2 * n) <= tolerance ? (low, middle) : (middle, high);
        }

        return high;
    }

    private int FirstFinite(int n) => this[n].IsFinite ? n : FirstFinite(2 * n);

    private bool Passes(int n, double tolerance)
    {
        var (coarse, fine) = (this[n], this[2 * n]);

        // A run may leave the equations' domain whatever its step. Then only what comes before counts.
        if (!fine.IsFinite && faultRow is null && n >= 4 && Math.Abs(fine.FiniteRows - coarse.FiniteRows) <= 1
            && this[Math.Min(Most, 16 * n)] is { IsFinite: false, FiniteRows: > 3 and var row })
        {
            faultRow = row - 2;
        }

        gains = null;
        var error = Error(n, 2 * n);
        if (error > tolerance && fine.FiniteRows >= RowsOf(fine))
        {
            gains = Gains(2 * n);
            error = Error(n, 2 * n);
        }

        return error <= tolerance;
    }

    private int RowsOf(Played outcome) => faultRow ?? outcome.Rows;

    private Course[] Compared(Played outcome) => IsStrict ? outcome.Signals : outcome.Outputs;

    private double SizeOf(Course course, int rows)
    {
        var (least, largest) = course.Extremes(rows);
        var size = IsStrict ? largest - least : course.Spread(rows);
        var floor = Math.Max(Floors?.GetValueOrDefault(course.Name) ?? 0, 1e-11 * Math.Max(-least, largest));
        return Math.Max(size, Math.Max(floor, double.Epsilon));
    }

    // By instant, the most that a small change of the drive has been amplified until then.
    private double[] Gains(int substeps)
    {
        var drives = nudge.ToDictionary(input => input.Key, input => Trial.Times(Nudge, input.Value));
        foreach (var (name, drive) in stimulus.Drives)
        {
            drives[name] = [.. drive.Zip(drives[name], (value, change) => value + change)];
        }

        var (own, twin) = (this[substeps], trial.Run(stimulus with { Drives = drives }, substeps));
        var found = new double[Math.Min(RowsOf(own), twin.FiniteRows)];
        foreach (var (course, other) in Compared(own).Zip(Compared(twin)))
        {
            var (size, gain) = (SizeOf(course, found.Length), 0.0);
            for (var i = 0; i < found.Length * course.Size; i++)
            {
                gain = Math.Max(gain, Math.Abs(course.Values[i] - other.Values[i]) / (Nudge * size));
                found[i / course.Size] = Math.Max(found[i / course.Size], gain);
            }
        }

        // In chaos the natural drive is itself tiny, so the gain counts from where the runs began to part.
        return found is [.., > HopelessGain] && own.Outputs[0].Parting(twin.Outputs[0], found.Length) is [var start, ..]
            ? Trial.Times(Math.Max(1, 1 / found[start]), found)
            : found;
    }

    // The step is of second order, so the finer run has (n/finer)² of the error itself.
    private double Error(int n, int finer)
    {
        var (coarse, fine) = (this[n], this[finer]);
        if (Math.Min(coarse.FiniteRows, fine.FiniteRows) < RowsOf(fine))
        {
            return double.PositiveInfinity;
        }

        var rows = gains is null ? RowsOf(fine) : gains.Count(gain => gain < HopelessGain);
        var error = rows > 0 ? 0 : double.PositiveInfinity;
        foreach (var (course, truth) in Compared(coarse).Zip(Compared(fine)))
        {
            var (size, squares, largest) = (SizeOf(truth, rows), 0.0, 0.0);
            for (var i = 0; i < rows * course.Size; i++)
            {
                var discount = gains is null ? 1 : Math.Max(1, gains[i / course.Size] / OrdinaryGain);
                var miss = Math.Abs(course.Values[i] - truth.Values[i]) / size / discount;
                (squares, largest) = (squares + (miss * miss), Math.Max(largest, miss));
            }

            error = Math.Max(error, IsStrict ? largest : Math.Sqrt(squares / Math.Max(1, rows * course.Size)));
        }

        return error / (1 - Math.Pow((double)n / finer, 2));
    }
}
