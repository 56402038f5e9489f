using Phynn.Simulation;

namespace Phynn.Analysis;

internal enum Fate
{
    Forgets,

    /// <summary>What different drives leave behind stays different, as in an oscillator or a bistable device.</summary>
    Remembers,
    Chaotic,
    Diverges,
}

/// <summary>What becomes of a device's response once its drive has ended.</summary>
/// <param name="Fate">What it does in the end.</param>
/// <param name="Steps">How long it was followed until that was known, in the grid's steps from t = 0.</param>
/// <param name="Left">The share of the largest response that was then left.</param>
/// <param name="Exponent">For chaos, Lyapunov's: a small difference grows by a factor of e to this in a step.</param>
internal sealed record Aftermath(Fate Fate, long Steps, double Left = 0, double Exponent = 0)
{
    /// <summary>Of the output's size. In float32, a slow decay stops about this far short of its end.</summary>
    public const double Stalled = 1e-5;

    private const int FewestRuns = 16;
    private const int MostRuns = 200;

    // Of states and weights times substeps: about a second.
    private const double MostWork = 2e7;

    private const double Forgotten = 0.01;

    // Natural logarithms of a difference's growth. An orbit whose period depends on its size gives up to about 7.
    private const double Chaos = 12;
    private const double EnoughToMeasure = 36;

    public static Aftermath Of(Ensemble ensemble, Setup setup, CancellationToken cancellation)
    {
        var (system, steps) = (setup.System, setup.Grid.EndSteps);
        var elements = system.States.Sum(state => state.Shape.Size)
            + system.Variables.Sum(variable => variable.Shape.Size / 16.0);
        var runs = (int)Math.Clamp(MostWork / elements / steps / setup.Substeps, FewestRuns, MostRuns);
        var (spreads, growths) = (new List<double>(), new double[Ensemble.Pairs]);
        long Steps() => (long)spreads.Count * steps;

        for (; spreads.Count < runs; ensemble.Advance(steps))
        {
            cancellation.ThrowIfCancellationRequested();
            var spread = ensemble.Spread();
            spreads.Add(spread);
            if (!double.IsFinite(spread))
            {
                return new Aftermath(Fate.Diverges, Steps());
            }

            if (spreads.Count > 1 && spread <= Math.Max(Forgotten * spreads.Max(), Stalled * ensemble.Size()))
            {
                return new Aftermath(Fate.Forgets, Steps(), Forgotten);
            }

            if (Reunite(ensemble, spreads.Max(), growths) is > Chaos and var growth)
            {
                // Twins may have come as far apart as they can within each run, so the rate needs shorter ones.
                var shorter = (int)Math.Clamp(Steps() / growth / 2, 1, steps);
                var exponent = Math.Max(growth / Steps(), Rate(ensemble, spreads.Max(), shorter));
                return new Aftermath(Fate.Chaotic, Steps(), Exponent: exponent);
            }
        }

        // A response that has halved since the second quarter of the time is slow, but is dying away.
        var quarter = spreads.Count / 4;
        var (earlier, last) = (spreads.Skip(quarter).Take(quarter).Max(), spreads.TakeLast(quarter).Max());
        return new Aftermath(last < earlier / 2 ? Fate.Forgets : Fate.Remembers, Steps(), last / spreads.Max());
    }

    /// <summary>
    /// Benettin's method, on outputs: twins that have drifted apart are brought together again, and the logarithms of
    /// their growth add up. Only chaos makes that sum grow in proportion to the time.
    /// </summary>
    /// <returns>The median of the sums.</returns>
    private static double Reunite(Ensemble ensemble, double spread, double[] growths)
    {
        for (var pair = 0; pair < Ensemble.Pairs; pair++)
        {
            var factor = ensemble.Gap(pair) / (Ensemble.Closeness * spread);
            if (factor == 0)
            {
                // Chaos has a faint natural drive, and a small change of that is lost in rounding.
                ensemble.Part(pair);
            }
            else if (factor > 10)
            {
                ensemble.Narrow(pair, 1 / factor);
                growths[pair] += Math.Log(factor);
            }
        }

        return growths.Order().ElementAt(Ensemble.Pairs / 2);
    }

    private static double Rate(Ensemble ensemble, double spread, int steps)
    {
        var (growths, growth, runs) = (new double[Ensemble.Pairs], 0.0, 0);
        for (; runs < MostRuns && growth < EnoughToMeasure; runs++)
        {
            ensemble.Advance(steps);
            growth = Reunite(ensemble, spread, growths);
        }

        return growth / runs / steps;
    }
}
