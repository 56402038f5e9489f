using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation.Probing;

namespace Phynn.Simulation;

/// <summary>
/// Finds out which value became NaN or infinite first, when, and why. A replay in float64 tells the equations from
/// single precision, and replays on finer steps tell the device from its step.
/// </summary>
internal static class Divergence
{
    private const int Lanes = LaneArray.Lanes;

    // Adam moves a value by about its rate, whatever the size of a finite gradient.
    private const string BadUpdate =
        "An update did that: its gradient was not finite, or its learning rate is far too large.";

    /// <summary>What is wrong with the waveforms themselves, if anything.</summary>
    public static string? InWaveforms(DynamicalSystem system, Waveforms waveforms)
    {
        foreach (var variable in system.Variables)
        {
            if (!LaneMath.AllFinite(Simd.Widest, waveforms.Values(variable)))
            {
                return $"'{variable.Name}' became NaN or infinite. {BadUpdate}";
            }
        }

        var drive = waveforms.Drive;
        var used = drive.Values.Span[..(LaneArray.BlocksFor(waveforms.Examples) * drive.Rows * Lanes)];
        return LaneMath.AllFinite(Simd.Widest, used)
            ? null
            : "The input m(t)·x became NaN or infinite. Scale the data, or lower the mask's spread and learning rate.";
    }

    /// <summary>For scores that are not finite although every state is.</summary>
    public static DivergedException OfScores(DynamicalSystem system) => new(
        "The scores became NaN or infinite. Lower the readout's rate, or check the size of the output "
        + $"'{system.Outputs[0].Name}'.");

    /// <summary>For a rule whose gradients are not finite although the device's traces are.</summary>
    /// <param name="rule">What messages call it.</param>
    /// <param name="pass">Its loops.</param>
    /// <param name="workspace">Holds what they read, on thread 0.</param>
    /// <param name="block">One in which that happened.</param>
    public static DivergedException OfGradient(string rule, IReadOnlyList<Loop> pass, Workspace workspace, int block)
    {
        var given = pass.SelectMany(loop => loop.Read).Distinct().ToList().FindAll(
            read => read.Kind is Kind.Value or Kind.Drive or Kind.Trace or Kind.SampleGradient or Kind.Feedback);
        var interpreter = new Interpreter { Watch = new Watch(ranges: false) { Limit = float.MaxValue } };
        for (var lane = 0; lane < Lanes && interpreter.Watch.Fault is null; lane++)
        {
            given.ForEach(channel => interpreter.Load(workspace, channel, (block * Lanes) + lane));
            interpreter.Run(pass);
        }

        var cause = interpreter.Watch.Fault is { } fault ? TermFaults.OutOfDomain(fault, " for the rule") : null;
        cause ??= pass.Any(loop => loop.Backward)
            ? "It grows without bound on its way back in time, as it does where a device is chaotic or unstable. "
                + "Shorten time.end, choose a calmer operating point, or train with --method dfa."
            : "A slope of the equations is too steep for single precision. Give the controls and the input bounds.";
        return new DivergedException(
            $"{rule} found a gradient that is NaN or infinite, although the states are finite. {cause}");
    }

    /// <summary>Runs a block again, keeping every state, and looks into its first failure.</summary>
    public static DivergedException Explain(Channels channels, int refine, Waveforms waveforms, int block, Leg leg)
    {
        if (InWaveforms(channels.System, waveforms) is { } fault)
        {
            return new DivergedException(fault);
        }

        var system = channels.System;
        var setup = channels.Setup.Refined(refine) with { Detector = new Detector() };
        channels = channels with { Setup = setup, FirstOutput = null };
        using var workers = new Workers(1);
        var workspace = new Workspace(Lanes, workers);
        var copy = new Waveforms(channels, workspace);
        waveforms.Drive.Block(block).CopyTo(copy.Drive.Block(0));
        foreach (var value in system.Variables.Select(channels.Value).Concat(system.States.Select(Channels.RestValue)))
        {
            waveforms.Workspace[value].Span().CopyTo(workspace[value].Span());
        }

        var again = new BlockRun(channels, workspace, system.States.Select(state => state.Name), 1, []);
        leg = leg with { Start = leg.Start?.OfBlock(block), End = null };
        again.Prepare(leg);
        again.Run(0, 0, waveforms.Random.Fork(block), leg);

        // A state comes before an output that fails with it.
        var (what, (row, lane)) = system.States.Select(state => ($"state '{state.Name}'", channels.Trace(state)))
            .Concat(system.Outputs.Select(output => ($"output '{output.Name}'", channels.Trace(output))))
            .Select(signal => (signal.Item1, At: FirstBad(workspace[signal.Item2].Span(), signal.Item2.Shape.Size)))
            .MinBy(signal => signal.At.Row);
        if (leg.Start is not null)
        {
            again.Handover.Load(leg.Start, 0, 0);
        }

        var replay = new Replay(channels, workspace, lane, leg);
        var finding = Diagnose(replay, setup);
        var when = Replay.When(setup, leg.Origin + Math.Min(row - channels.Past, leg.Steps));
        return new DivergedException($"The {what} became NaN or infinite{when}. {finding.Text}")
        {
            StableSubsteps = finding.StableSubsteps,
            HoldsAtStart = finding.IsInEquations ? replay.Run(atStart: true).Watch.Fault is null : null,
        };
    }

    private static Finding Diagnose(Replay replay, Setup setup)
    {
        // The values in a scaled system's terms are not in the user's units, so none is quoted.
        var (first, isScaled) = (replay.Run(), setup.Scales != Scales.None);
        var (fault, overflow) = (first.Watch.Fault, TermFaults.Overflow(first.Watch));
        if (fault is null && overflow is null)
        {
            return new Finding(TermFaults.AtEdge(first.Watch, isScaled)
                ?? "In double precision it stays finite, so rounding decides it: the device is on the verge of blowing "
                + "up, or divides by a value near zero. Give the controls and the input bounds.");
        }

        var (finest, factor) = (first, 1);
        foreach (var refine in replay.Refinements())
        {
            (finest, factor) = (replay.Run(refine), refine);
            if (finest.Watch.Fault is null && (fault is not null || TermFaults.Overflow(finest.Watch) is null))
            {
                // Twice that, since another example or noise may be less lucky at the very edge of stability.
                var substeps = Math.Min(2 * refine * setup.Substeps, setup.MostSubsteps);
                return new Finding(
                    $"The step is unstable: the device stays finite on one that is {refine} times finer. "
                    + $"Set time.substeps to {substeps} or more.",
                    substeps);
            }
        }

        if (fault is null || finest.Watch.Fault is not { } last)
        {
            return new Finding($"In double precision it stays finite. {TermFaults.Overflow(first.Watch, isScaled)}");
        }

        // The times and values of the run itself, unless finer steps fail in another way.
        var shown = fault.Node.Spot == last.Node.Spot ? first : finest;
        var term = last.Path.Any(node => node.Spot is not null) ? $", first in {TermFaults.Name(last.Path)}" : "";
        var passes = isScaled ? "grows past any bound" : "passes 3.4e38";
        var finer = factor > 1 ? $", also on a step that is {factor} times finer" : "";
        return new Finding(
            (TermFaults.OutOfDomain(last, "") is null
                ? null
                : TermFaults.OutOfDomain(shown.Watch.Fault!, shown.When, isScaled))
            ?? $"The device itself blows up{finer}: '{last.Target.Name}' {passes}{finest.When}{term}. "
            + "Check the signs in its equation, add what saturates it, or give the controls and the input bounds.",
            IsInEquations: true);
    }

    private static (int Row, int Lane) FirstBad(ReadOnlySpan<float> trace, int size)
    {
        var i = 0;
        while (i < trace.Length && float.IsFinite(trace[i]))
        {
            i++;
        }

        return (i / (size * Lanes), i % Lanes);
    }

    private sealed record Finding(string Text, int? StableSubsteps = null, bool IsInEquations = false);
}
