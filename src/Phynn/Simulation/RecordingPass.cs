using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation;

/// <summary>
/// The loops that turn what was integrated into a record: they pick the grid's instants from finer steps, work out the
/// outputs, and pass those through the detector.
/// </summary>
internal sealed class RecordingPass
{
    private readonly Channels channels;
    private readonly HashSet<string> wanted;
    private readonly int refine;

    /// <param name="channels">The setup's channels.</param>
    /// <param name="signals">What to record besides the outputs.</param>
    /// <param name="refine">How many steps to take within each of the grid's.</param>
    public RecordingPass(Channels channels, IEnumerable<string> signals, int refine)
    {
        this.channels = channels;
        this.refine = refine;
        wanted = [.. signals, .. ForwardPass.StatesRead(channels.System.Outputs)];
        Fine = refine == 1
            ? channels
            : Channels.Of(Refined(channels.Setup, refine)) with { TraceKind = Kind.PassingTrace };
        Forward = new ForwardPass(Fine, wanted) { Noisy = true };
    }

    /// <summary>The channels of the steps that are integrated.</summary>
    public Channels Fine { get; }

    /// <summary>What must run first.</summary>
    public ForwardPass Forward { get; }

    public List<Loop> Loops()
    {
        var (setup, system, end) = (channels.Setup, channels.System, channels.Grid.EndSteps);
        var expressions = system.Outputs.Where(output => output.State is null).ToList();
        List<Loop> pass =
        [
            new Loop(setup.FirstStep - 1, end, [.. system.States
                .Where(state => refine > 1 && wanted.Contains(state.Name))
                .Select(state => AtEnd(channels.Trace(state), Fine.Read(Fine.Trace(state), refine, refine)))]),
            new Loop(
                setup.FirstSample - 1,
                end,
                [.. expressions.Select(output => AtEnd(channels.Trace(output), channels.Sample(output)))]),
        ];
        if (!setup.Detector.IsIdeal)
        {
            // A history is what was sent, not what was measured.
            pass.AddRange(system.States.Where(state => system.Outputs.Any(output => output.State == state.Name))
                .Select(state =>
                    Detection(channels.Trace(state), setup.InputKindOf(state.Name) is null ? setup.FirstStep : 0)));
            pass.AddRange(expressions.Select(output => Detection(channels.Trace(output), setup.FirstSample - 1)));
        }

        return pass;
    }

    private static Store AtEnd(Channel trace, Node value) => new(new Access(trace, 1), value);

    private static Setup Refined(Setup setup, int factor)
    {
        if (setup.System.IsMap)
        {
            throw new InputException("A map has no step to refine. Leave out --refine.");
        }

        var longest =
            setup.System.Delayed.Select(past => past.Delay / setup.Grid.Step).Append(setup.Grid.TotalSteps).Max();
        return longest * factor <= Limits.Steps
            ? setup with { Grid = setup.Grid.Refine(factor) }
            : throw new InputException(
                $"Refining {factor} times takes more than the limit of {Limits.Steps} steps. Refine less.");
    }

    private Loop Detection(Channel trace, int from)
    {
        var (detector, graph) = (channels.Setup.Detector, channels.Graph);
        var seen = channels.Read(trace, 1)
            + (detector.Noise * channels.Read(channels.Noise($"detector of {trace.Name}", trace.Shape)));
        if (detector.Bits > 0)
        {
            var level = (detector.High - detector.Low) / (Math.Pow(2, detector.Bits) - 1);
            var clipped = graph.Constant(detector.Low).Apply(Op.Max, graph.Constant(detector.High).Apply(Op.Min, seen));
            seen = detector.Low + (level * (1 / level * (clipped - detector.Low)).Apply(Op.Round));
        }

        return new Loop(from, channels.Grid.EndSteps, [AtEnd(trace, seen)]);
    }
}
