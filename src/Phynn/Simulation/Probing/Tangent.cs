using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>
/// Lets the step take exactly what is linear about the operating point, where that differs widely from what is linear
/// as written. A laser's loss −S/τp is written as a linear term, but its gain all but cancels it. Taking one exactly
/// and the other explicitly would need steps shorter than τp, although the laser itself is far slower.
/// </summary>
internal static class Tangent
{
    // A slope is moved into the exact step if it is more than this, per step of the grid.
    private const double Stiff = 2;
    private const int MostElements = 8;

    /// <summary>The system, at its rest, with the <see cref="State.Slopes"/> that are worth it.</summary>
    public static DynamicalSystem Of(DynamicalSystem system, double step)
    {
        if (SubstepChoice.IsAlwaysStable(system))
        {
            return system;
        }

        var (states, written) = (system.States, LinearPart.Of(system).Matrix);
        var (equations, point) = (new Linearisation(system, withPast: false), states.SelectMany(s => s.Rest).ToArray());
        var firsts = states.Select((_, i) => states.Take(i).Sum(state => state.Shape.Size)).ToList();
        State Sloped(State state, int i)
        {
            // An array has one slope, the mean over some of its elements.
            var count = Math.Min(MostElements, state.Shape.Size);
            var rows = Enumerable.Range(0, count).Select(k => k * state.Shape.Size / count)
                .Select(element => (Element: element, Slopes: equations.Row(point, firsts[i] + element))).ToList();
            var slopes = new List<Slope>();
            foreach (var (j, entry) in written.Skip(i * states.Count).Take(states.Count).Index())
            {
                if (i == j || !entry.Is(0))
                {
                    var whole = rows.Average(row => row.Slopes[firsts[j] + row.Element]);
                    var beyond = whole - LinearPart.Evaluate(entry, system, parameter => parameter.Start).Average();
                    slopes.Add(new Slope(states[j].Name, whole, beyond));
                }
            }

            slopes.RemoveAll(slope => !double.IsFinite(slope.Beyond) || Math.Abs(slope.Beyond) * step <= Stiff);
            return state with { Slopes = slopes };
        }

        return system with { States = [.. states.Select(Sloped)] };
    }
}
