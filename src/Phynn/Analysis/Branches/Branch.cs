using MathNet.Numerics.LinearAlgebra;
using Phynn.Numerics;
using Phynn.Simulation.Probing;

namespace Phynn.Analysis.Branches;

/// <summary>
/// Finds the attractors of like systems. The step is halved, for those values that need it, until two runs agree.
/// </summary>
/// <param name="systems">Of which <see cref="LaneSystem.AreAlike"/> holds.</param>
/// <param name="input">What is played first, if anything.</param>
/// <param name="workers">The threads to use.</param>
internal sealed class Branch(IReadOnlyList<FreeSystem> systems, Stimulation? input, Workers workers)
{
    // The first spell is the longest of these. At least two more follow, and three times as long.
    private const int SlowTimes = 10;
    private const int Delays = 25;
    private const int LeastSteps = 500;

    private const int FewestSpells = 3;
    private const int MostSpells = 7;
    private const int MostHalvings = 10;

    // The operations of one run in one lane: some seconds.
    private const double MostWork = 2e9;

    // The slowest time is that of the median among so many values, since it has no bound at a bifurcation.
    private const int Samples = 5;
    private const int LargestJacobian = 128;

    private double MostSteps => field > 0 ? field : field = MostWork / Trial.CostOfStep(systems[0].System);

    /// <summary>Whether the system is so slow beside its step that the spells had to be too short.</summary>
    public bool WasCutShort { get; private set; }

    /// <param name="substeps">How many of the first run's steps make one of the grid's.</param>
    /// <param name="cancellation">Stops it soon.</param>
    /// <returns>For each system, what it does, and whether a run with another step has confirmed that.</returns>
    public (Attractor Attractor, bool IsConfirmed)[] Trace(int substeps, CancellationToken cancellation)
    {
        var (step, isMap) = (systems.Min(system => system.Grid.Step) / substeps, systems[0].System.IsMap);
        var spell = Spell(step);
        MemoryLimit.Require(
            LongRun.Bytes(systems[0], step, workers.Threads),
            "this diagram",
            "Lengthen time.step, or use fewer threads.");

        var searches = systems.Select(_ => new Search()).ToList();
        var open = Enumerable.Range(0, systems.Count).ToList();
        for (var halvings = 0; open.Count > 0; halvings++, step /= 2)
        {
            // Only the spells that must be run may take all the work that is allowed.
            var spells = (int)Math.Clamp(1 + Math.Log2(MostSteps / 16 * step / spell), FewestSpells, MostSpells);
            var run = new LongRun([.. open.Select(i => systems[i])], step, workers);
            var isLast = isMap || halvings == MostHalvings || Steps(spell, step / 2) > MostSteps
                || LongRun.Bytes(systems[0], step / 2, workers.Threads) > MemoryLimit.Available / 4;
            foreach (var (i, attractor) in open.Zip(run.Run(spell, spells, input, cancellation)))
            {
                searches[i].Add(attractor, isLast);
            }

            open.RemoveAll(i => isLast || searches[i].IsConfirmed);
        }

        return [.. searches.Select(search => (search.Best!, isMap || search.IsConfirmed))];
    }

    private static double Steps(double spell, double step) => (1 << (FewestSpells - 1)) * spell / step;

    // 1/|λ| for the Jacobian's smallest eigenvalue at the start, but for those of what nothing restores.
    private static double SlowestTime(FreeSystem free)
    {
        double[] start = [.. free.System.States.SelectMany(state => state.Rest)];
        if (start.Length > LargestJacobian)
        {
            return 0;
        }

        var jacobian = new Linearisation(free.System).Jacobian(start, Array.ConvertAll(start, _ => 1.0));
        if (!Array.TrueForAll(jacobian, double.IsFinite))
        {
            return 0;
        }

        var rates = Matrix<double>.Build.Dense(start.Length, start.Length, jacobian).Multiply(free.Grid.Step)
            .Evd(Symmetricity.Asymmetric).EigenValues.Select(value => value.Magnitude).ToList();
        return free.Grid.Step / rates.Where(rate => rate > 1e-7).DefaultIfEmpty(double.PositiveInfinity).Min();
    }

    private double Spell(double step)
    {
        var slowest = Enumerable.Range(0, Samples).Select(i => systems[((2 * i) + 1) * systems.Count / (2 * Samples)])
            .Distinct().Select(SlowestTime).Order().ToList();
        var wanted = (input?.Duration ?? 0) + Math.Max(
            Math.Max(SlowTimes * slowest[slowest.Count / 2], Delays * systems[0].LongestDelay),
            systems.Max(system => Math.Max(LeastSteps, system.Grid.TotalSteps) * system.Grid.Step));

        // There must be work left for a few halvings.
        var allowed = MostSteps / Steps(1, step) / 8;
        WasCutShort = wanted > allowed;
        return Math.Min(wanted, allowed);
    }

    /// <summary>What one system has done with each step so far.</summary>
    private sealed class Search
    {
        private Attractor? last;
        private double leastShift = double.PositiveInfinity;

        /// <summary>That which was nearest to the one before. On ever shorter steps, rounding takes over.</summary>
        public Attractor? Best { get; private set; }

        public bool IsConfirmed { get; private set; }

        public void Add(Attractor now, bool isLast)
        {
            // What diverges may be a step that is too long, so that is believed only of the shortest.
            IsConfirmed = last is not null
                && (now.Confirms(last) || (now.IsTransient && last.IsTransient)
                    || (isLast && now.Diverged && last.Diverged));
            var shift = now.Diverged || last is null || last.Diverged ? double.PositiveInfinity : now.Shift(last);
            if (IsConfirmed || shift <= leastShift)
            {
                (Best, leastShift) = (now, shift);
            }

            last = now;
        }
    }
}
