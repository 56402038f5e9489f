using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>What a replay came across, and when its fault was, if it had one.</summary>
internal sealed record Outcome(Watch Watch, string When);

/// <summary>Runs an example of a simulation again in float64, with the same waveforms, start and noise.</summary>
/// <param name="channels">The setup's channels.</param>
/// <param name="workspace">Holds what a run of one block read, on thread 0, and the state that it went on from.</param>
/// <param name="lane">The example.</param>
/// <param name="leg">The run.</param>
internal sealed class Replay(Channels channels, Workspace workspace, int lane, Leg leg)
{
    // About a second's work.
    private const double MostOperations = 3e8;

    private const int MostRefinement = 4096;

    /// <summary>Ever finer steps, as factors, for as long as a replay stays quick.</summary>
    public IEnumerable<int> Refinements()
    {
        var (setup, system) = (channels.Setup, channels.System);
        var stage = Node.InOrder(system.States.Select(state => state.Change)).Sum(node => node.Shape.Size + 2.0);
        var operations = 2 * stage * setup.Grid.TotalSteps * setup.Substeps;
        var quick = Math.Clamp(MostOperations / operations, 4, MostRefinement);
        for (var factor = 4; factor <= Math.Min(quick, setup.MostSubsteps / setup.Substeps); factor *= 4)
        {
            yield return factor;
        }
    }

    /// <param name="refine">Multiplies the substeps. The noise stays the same waveform.</param>
    /// <param name="atStart">Whether the controls and the parameters take their starting values.</param>
    public Outcome Run(int refine = 1, bool atStart = false)
    {
        var (pass, original) = (new RecordingPass(channels, [], refine), channels.Fine);
        var (forward, record) = (leg.Start is null ? pass.Forward.Whole() : pass.Forward.Onward(), pass.Loops());
        var interpreter = new Interpreter { Watch = new Watch { Limit = float.MaxValue } };
        foreach (var channel in forward.Concat(record).SelectMany(loop => loop.Read).Distinct())
        {
            if (channel.Kind is Kind.Value or Kind.Drive)
            {
                interpreter.Load(workspace, channel, lane);
            }
            else if (channel.Kind is Kind.Noise or Kind.CommonNoise)
            {
                var drawn = original.Noise(channel.Name, channel.Shape);
                Hold(drawn, channel, interpreter[channel], refine, 1 / Math.Sqrt(refine));
            }
        }

        foreach (var state in leg.Start is null ? [] : channels.System.States)
        {
            interpreter.Load(workspace, ForwardPass.Now(state), lane);
            Hold(original.Trace(state), pass.Fine.Trace(state), interpreter[pass.Fine.Trace(state)], refine, 1);
        }

        foreach (var variable in atStart ? channels.System.Variables : [])
        {
            var values = interpreter[channels.Value(variable)];
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = variable.Start[i % variable.Shape.Size];
            }
        }

        var substeps = channels.Setup.Substeps * refine;
        var from = leg.Start is null ? int.MinValue : 0;
        interpreter.Run(forward, new Window(leg.Origin * substeps, from, leg.Steps * substeps));
        if (interpreter.Watch.Fault is { } fault)
        {
            return new Outcome(interpreter.Watch, When(channels.Setup, (double)fault.Step / substeps));
        }

        interpreter.Run(record, new Window(leg.Origin, from, leg.Steps));
        return new Outcome(interpreter.Watch, When(channels.Setup, interpreter.Watch.Fault?.Step + 1 ?? 0));
    }

    /// <summary>Such as " at t = 3 ns", for so many of the grid's steps since t = 0.</summary>
    public static string When(Setup setup, double steps) => setup.System.IsMap
        ? $" at n = {(long)steps}"
        : $" at t = {Units.FormatTime(steps * setup.Grid.Step, setup.System.HasUnits)}";

    // Each of the source's steps serves several of the target's.
    private void Hold(Channel source, Channel target, double[] values, int refine, double scale)
    {
        var given = workspace[source].Span();
        var size = source.Shape.Size;
        for (var i = 0; i < values.Length; i++)
        {
            var step = (int)Math.Floor((double)(target.First + (i / size)) / refine);
            var place = (source.Row(step) * size) + (i % size);
            values[i] = scale * given[source.HasLanes ? (place * LaneArray.Lanes) + lane : place];
        }
    }
}
