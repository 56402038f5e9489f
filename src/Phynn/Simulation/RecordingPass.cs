using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation;

/// <summary>
/// The loops that turn what was integrated into a record: they work out the outputs, and pass those through the
/// detector.
/// </summary>
internal sealed class RecordingPass
{
    private readonly Channels channels;

    /// <param name="channels">The setup's channels.</param>
    /// <param name="signals">What to record besides the outputs.</param>
    /// <param name="refine">Multiplies the setup's substeps.</param>
    /// <param name="finely">The states that are wanted at every substep.</param>
    public RecordingPass(Channels channels, IEnumerable<string> signals, int refine, IEnumerable<string>? finely = null)
    {
        this.channels = channels;
        Forward = new ForwardPass(
            channels with { Setup = channels.Setup.Refined(refine) },
            [.. signals, .. ForwardPass.StatesRead(channels.System.Outputs)],
            finely)
        {
            Noisy = true,
        };
    }

    /// <summary>The channels of the steps that are integrated.</summary>
    public Channels Fine => Forward.Fine;

    /// <summary>What must run first.</summary>
    public ForwardPass Forward { get; }

    public List<Loop> Loops()
    {
        var (setup, system, end) = (channels.Setup, channels.System, channels.Grid.EndSteps);
        var expressions = system.Outputs.Where(output => output.State is null).ToList();
        var first = (channels.FirstOutput ?? setup.FirstSample) - 1;

        // The controls are read in one way before the input, in another during it, and in a third from t = 0.
        int[] edges = [first, Math.Max(first, channels.Grid.DriveStart), Math.Max(first, 0), end];
        List<Loop> pass = [.. edges.Zip(edges.Skip(1)).Where(phase => phase.First < phase.Second).Select(phase =>
            new Loop(phase.First, phase.Second, [.. expressions
                .Select(output => AtEnd(channels.Trace(output), channels.Sample(output, phase.First)))]))];
        if (!setup.Detector.IsIdeal)
        {
            // A history is what was sent, not what was measured.
            pass.AddRange(system.States.Where(state => system.Outputs.Any(output => output.State == state.Name))
                .Select(state =>
                    Detection(channels.Trace(state), setup.InputKindOf(state.Name) is null ? setup.FirstStep : 0)));
            pass.AddRange(
                expressions.Select(output => Detection(channels.Trace(output), Math.Max(first, setup.FirstStep))));
        }

        return pass;
    }

    private static Store AtEnd(Channel trace, Node value) => new(new Access(trace, 1), value);

    private Loop Detection(Channel trace, int from)
    {
        var (detector, graph) = (channels.Setup.Detector.In(channels.Scales.OfSignal(trace.Name)), channels.Graph);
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
