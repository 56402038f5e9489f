using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>Copies the end of one run into a state, and that into the start of the next.</summary>
internal sealed class Handover
{
    private const int Lanes = LaneArray.Lanes;

    private readonly Channels fine;
    private readonly double step;
    private readonly int refine;
    private readonly int capacity;
    private readonly Part[] parts;
    private readonly string layout;

    /// <param name="pass">The run's loops.</param>
    /// <param name="grid">Its grid, before any refinement.</param>
    /// <param name="workspace">Where its channels lie.</param>
    public Handover(ForwardPass pass, TimeGrid grid, Workspace workspace)
    {
        fine = pass.Fine;
        (step, refine, capacity) = (grid.Step, fine.Grid.EndSteps / grid.EndSteps, workspace.Capacity);
        var (system, traced) = (fine.System, pass.Traced.ToHashSet());
        var delays = system.Delayed.ToLookup(past => past.Name, past => Stretch.StepsOf(fine, past));
        parts = [.. pass.Advanced.Select(state => new Part(
            workspace[ForwardPass.Now(state)],
            traced.Contains(state) ? workspace[fine.Trace(state)] : null,
            (int)Math.Ceiling(delays[state.Name].DefaultIfEmpty().Max())))];

        // The steps before t = 0 count too: they tell which of the past is a held input, and where the noise is.
        layout = string.Join(
            "; ",
            [
                .. pass.Advanced.Zip(parts, (state, part) => $"{state.Name} {state.Shape.Size} {part.Reach}"),
                .. system.Inputs.Select(input => $"{input.Name} {input.Kind}"),
                $"{system.IsMap} {grid.SettleSteps} {grid.InputSteps}",
            ]);
    }

    public SimulationState NewState()
    {
        var length = MemoryLimit.RequireArray(
            parts.Sum(part => (part.Reach + 1.0) * part.Now.Length),
            sizeof(float),
            "The state",
            "Lengthen time.step, or shorten the delays.");
        return new SimulationState(step, refine, layout, new LaneArray(capacity, length / Lanes));
    }

    /// <summary>Refuses a state that another kind of run made.</summary>
    public void Require(SimulationState state)
    {
        if (state.Step != step || state.Refine != refine)
        {
            string Describe(double length, int factor) =>
                Units.FormatTime(length, fine.System.HasUnits) + (factor > 1 ? $" refined {factor} times" : "");

            throw new InputException(
                $"The state was made with a step of {Describe(state.Step, state.Refine)}, and this run has "
                + $"{Describe(step, refine)}. Go on with the same time.step, time.substeps and refinement.");
        }

        if (state.Layout != layout)
        {
            throw new InputException(
                "The state is from a system with other states, delays or inputs, or with another time.input or "
                + "time.settle. Keep those as they were, or start from rest.");
        }

        ArgumentOutOfRangeException.ThrowIfNotEqual(state.Values.Blocks, capacity / Lanes, nameof(state));
    }

    [MethodImpl(Simd.Hot)]
    public void Load(SimulationState state, int block, int thread)
    {
        var values = state.Values.Block(block);
        foreach (var (now, trace, reach) in parts)
        {
            var own = values[..((reach + 1) * now.Length)];
            own[^now.Length..].CopyTo(now.Span(block, thread));
            if (trace is not null)
            {
                own.CopyTo(trace.Span(block, thread)[((fine.Past - reach) * now.Length)..]);
            }

            values = values[own.Length..];
        }
    }

    /// <summary>Takes the state of a block that has run for so many of its fine steps.</summary>
    [MethodImpl(Simd.Hot)]
    public void Save(SimulationState state, int block, int thread, int steps)
    {
        var values = state.Values.Block(block);
        foreach (var (now, trace, reach) in parts)
        {
            var past = reach * now.Length;
            trace?.Span(block, thread).Slice((fine.Past + steps - reach) * now.Length, past).CopyTo(values);
            now.Span(block, thread).CopyTo(values[past..]);
            values = values[(past + now.Length)..];
        }
    }

    // Reach is the number of rows before the present that the state's longest delay reads.
    private sealed record Part(Location Now, Location? Trace, int Reach);
}
