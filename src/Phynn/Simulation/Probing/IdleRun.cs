using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation.Probing;

/// <summary>
/// A system that runs on and on in float64, with idle controls and no noise, one leg at a time. A point lists the
/// elements of all its states.
/// </summary>
internal sealed class IdleRun
{
    private readonly Interpreter memory = new() { Watch = new Watch(ranges: false) };
    private readonly Channels channels;
    private readonly List<Loop> pass;

    /// <param name="setup">A <see cref="Trial.Plain"/> one. The run starts from its rest.</param>
    /// <param name="substeps">In each of the grid's steps.</param>
    /// <param name="rows">The substeps in a leg.</param>
    public IdleRun(Setup setup, int substeps, int rows)
    {
        var system = setup.System with { Inputs = [] };
        var grid = new TimeGrid(setup.Grid.Step / substeps, 0, rows, rows, holdSteps: rows);
        channels = Channels.Of(setup with { System = system, Grid = grid });
        pass = new ForwardPass(channels, system.States.Select(state => state.Name)).Onward();
        foreach (var variable in system.Variables)
        {
            (system.Controls.Contains(variable) ? variable.Idle : variable.Start).ToArray()
                .CopyTo(memory[channels.Value(variable)], 0);
        }

        Point = [.. system.States.SelectMany(state => state.Rest)];
    }

    /// <summary>The substeps from t = 0 to the present.</summary>
    public long Origin { get; set; }

    /// <summary>How a value became NaN or infinite, which ends the run.</summary>
    public Fault? Fault => memory.Watch!.Fault;

    public double Substep => channels.Grid.Step;

    /// <summary>The present values. Setting them makes them the past too.</summary>
    public double[] Point
    {
        get => [.. States.SelectMany(state => memory[ForwardPass.Now(state)])];
        set
        {
            var start = 0;
            foreach (var state in States)
            {
                var (own, trace) = (value[start..(start += state.Shape.Size)], memory[channels.Trace(state)]);
                own.CopyTo(memory[ForwardPass.Now(state)], 0);
                for (var row = 0; row <= channels.Past; row++)
                {
                    own.CopyTo(trace, row * own.Length);
                }
            }
        }
    }

    private IReadOnlyList<State> States => channels.System.States;

    /// <summary>Each state at the start of the next leg, and after each of its substeps.</summary>
    public Course[] Advance()
    {
        var rows = channels.Grid.EndSteps;

        // The pass is for t ≥ 0, and is the same at any time.
        foreach (var loop in pass)
        {
            memory.Run(loop, 0, loop.To == Loop.Endless ? rows : 1, Origin);
        }

        Origin += rows;
        return [.. States.Select(state =>
        {
            var (trace, size) = (memory[channels.Trace(state)], state.Shape.Size);
            var course = new Course(state.Name, size, trace[(channels.Past * size)..]);
            trace.AsSpan(rows * size).CopyTo(trace);
            return course;
        })];
    }
}
