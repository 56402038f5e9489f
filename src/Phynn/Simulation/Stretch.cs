using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>Steps From ≤ k &lt; To, over which the controls and the delayed states are read in one way.</summary>
internal sealed record Stretch(Channels Channels, int From, int To)
{
    // How far from a whole number of steps a delay may be through rounding alone.
    private const double Slack = 1e-6;

    /// <summary>
    /// The states that follow their equations. While a history is played, its state follows the input.
    /// </summary>
    public IReadOnlyList<State> Moving => [.. Channels.System.States.Where(state => !IsPlayed(state.Name))];

    private bool DuringInput => From < 0 && From >= -Channels.Grid.InputSteps;

    /// <summary>
    /// Cuts steps of one phase (settling, input, or the run from t = 0) where a delay leaves the input.
    /// </summary>
    public static IEnumerable<Stretch> Cover(Channels channels, int from, int to)
    {
        var edges = channels.System.Delayed.Select(past => HeldSteps(channels, past))
            .SelectMany(held => new[] { held.From, held.To })
            .Where(edge => edge > from && edge < to)
            .Concat([from, to]).Distinct().Order().ToList();
        return from < to ? edges.Zip(edges.Skip(1), (start, end) => new Stretch(channels, start, end)) : [];
    }

    /// <summary>Replaces the symbols of the equations by reads of channels.</summary>
    /// <param name="roots">Expressions of the system.</param>
    /// <param name="present">The value of each moving state.</param>
    /// <param name="noisy">Whether noise is drawn, or zero.</param>
    public Node[] Bind(IReadOnlyList<Node> roots, Func<string, Node> present, bool noisy = false) =>
        Channels.Graph.Rewrite(roots, leaf => leaf.Symbol switch
        {
            StateSymbol { Delay: > 0 } past => Delayed(past, leaf.Shape),
            StateSymbol state when IsPlayed(state.Name) => Channels.Read(Channels.Trace(state.Name, leaf.Shape)),
            StateSymbol state => present(state.Name),
            ControlSymbol control => Channels.Control(control.Name, From),
            ParameterSymbol parameter => Channels.Parameter(parameter.Name),
            TimeSymbol => Channels.Time(Channels.System.IsMap ? 0 : 0.5),

            // White noise, averaged over a step, has the variance 1/dt.
            NoiseSymbol noise when noisy =>
                1 / Math.Sqrt(Channels.Grid.Step) * Channels.Read(Channels.Noise(noise.Name, leaf.Shape)),
            NoiseSymbol => Channels.Graph.Zero,
            _ => null,
        });

    /// <summary>A delay in steps.</summary>
    public static double StepsOf(Channels channels, StateSymbol past)
    {
        var steps = past.Delay / channels.Grid.Step;
        return Math.Abs(steps - Math.Round(steps)) < Slack ? Math.Round(steps) : steps;
    }

    // The steps at which a delay reaches into an input, whose rows are held values rather than samples of a curve.
    private static (int From, int To) HeldSteps(Channels channels, StateSymbol past)
    {
        if (channels.Setup.InputKindOf(past.Name) is null)
        {
            return (int.MinValue, int.MinValue);
        }

        var delay = (int)Math.Floor(StepsOf(channels, past));
        return (channels.Grid.SettleSteps > 0 ? delay - channels.Grid.InputSteps - 1 : int.MinValue, delay);
    }

    private bool IsPlayed(string state) => DuringInput && Channels.Setup.InputKindOf(state) == InputKind.History;

    // A held waveform is averaged over the delayed step. A curve is interpolated at its middle.
    private Node Delayed(StateSymbol past, Shape shape)
    {
        var held = HeldSteps(Channels, past);
        var isHeld = Channels.System.IsMap || (From >= held.From && From < held.To);
        var place = (isHeld ? 0 : 0.5) - StepsOf(Channels, past);
        var row = (int)Math.Floor(place);
        var trace = Channels.Trace(past.Name, shape);
        var (before, after, share) = (Channels.Read(trace, row), Channels.Read(trace, row + 1), place - row);
        return share == 0.5 ? 0.5 * (before + after) : ((1 - share) * before) + (share * after);
    }
}
