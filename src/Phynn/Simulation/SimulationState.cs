using Phynn.Numerics;

namespace Phynn;

/// <summary>
/// Where a simulation stopped: the present values of the states, and the past that the delays still need. Any number of
/// simulations can go on from it, through <c>SimulationOptions.Start</c>.
/// </summary>
public sealed class SimulationState
{
    internal SimulationState(double step, int refine, string layout, LaneArray values)
    {
        Step = step;
        Refine = refine;
        Layout = layout;
        Values = values;
    }

    /// <summary>The number of the grid's steps since t = 0.</summary>
    public long Steps { get; internal set; }

    /// <summary>The time: in seconds, in the system's own unit if it has none, or in steps for a map.</summary>
    public double Time => Steps * Step;

    /// <summary>The grid's step.</summary>
    internal double Step { get; }

    /// <summary>The past has this many rows for each of the grid's steps.</summary>
    internal int Refine { get; }

    /// <summary>Equal for simulators that give the values the same meaning.</summary>
    internal string Layout { get; }

    /// <summary>For each state in turn, its past and then its present, [instant][element].</summary>
    internal LaneArray Values { get; }

    /// <summary>The text of the equations, if an experiment was simulated.</summary>
    internal string? Equations { get; set; }

    internal SimulationState OfBlock(int block)
    {
        var part = new SimulationState(Step, Refine, Layout, new LaneArray(1, Values.Rows)) { Steps = Steps };
        Values.Block(block).CopyTo(part.Values.Block(0));
        return part;
    }
}
