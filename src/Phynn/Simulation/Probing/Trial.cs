using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation.Probing;

/// <summary>What a trial plays, in the user's units. What is left out is zero, or has its starting value.</summary>
/// <param name="Drives">The held values of m(t)·x, by input.</param>
/// <param name="Values">The held values of controls, and the elements of parameters.</param>
internal sealed record Stimulus(Dictionary<string, double[]> Drives, Dictionary<string, double[]> Values);

/// <summary>What a trial recorded, from the start of the input to the end.</summary>
internal sealed record Played(Course[] States, Course[] Outputs)
{
    public Course[] Signals { get; } = [.. States, .. Outputs];

    public int Rows => States[0].Rows;

    public int FiniteRows { get; } = States.Concat(Outputs).Min(course => course.FiniteRows);

    public bool IsFinite => FiniteRows == Rows;
}

/// <summary>
/// Runs one example through the simulator's own passes, in float64, in the user's units, with no noise.
/// </summary>
/// <param name="setup">The device.</param>
/// <param name="budget">
/// A large system without delays is cut short, to about so many operations, and plays only the start of a stimulus.
/// </param>
internal sealed class Trial(Setup setup, double budget)
{
    private readonly List<Prepared> prepared = [];

    public Setup Setup { get; } = Shortened(Plain(setup), budget);

    /// <summary>About how many operations a run takes, for each of its substeps.</summary>
    public double Cost => field > 0 ? field : field = CostOfStep(Setup.System) * Setup.Grid.TotalSteps;

    /// <summary>The setup as probes run it.</summary>
    public static Setup Plain(Setup setup) =>
        setup with { Probes = null, Scales = Scales.None, Substeps = 1, Detector = new(), IsFloat64 = true };

    /// <summary>About how many of the interpreter's operations one step takes. An array's come cheaper.</summary>
    public static double CostOfStep(DynamicalSystem system) => 10 + (2 * Node
        .InOrder(system.States.Select(state => state.Change))
        .Sum(node => node.IsConstant ? 0 : 1 + (node.Shape.Size / (node.Shape.IsMatrix ? 8.0 : 3.0))));

    /// <summary>Normal numbers of unit variance, the same on every call.</summary>
    public static double[] White(string name, long count)
    {
        var (random, values) = (RandomStream.For(0, "probe " + name), new double[count]);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = random.Normal(i);
        }

        // A few numbers may have any rms. A single one may start a quantity that cannot be negative.
        return Times(Math.Sign(values[0]) / Math.Sqrt(values.Sum(value => value * value) / count), values);
    }

    public static double[] Times(double factor, double[] values)
    {
        var product = new double[values.Length];
        for (var i = 0; i < values.Length; i++)
        {
            product[i] = factor * values[i];
        }

        return product;
    }

    /// <summary>A white held drive of unit rms. It goes by the input's place, so that a name changes nothing.</summary>
    public double[] White(Input input) => White(
        $"input {Setup.System.Inputs.TakeWhile(other => other != input).Count()}",
        Setup.HeldRows(input));

    /// <summary>A control's held values at the start of training, or a parameter's elements.</summary>
    public double[] StartOf(Variable variable)
    {
        var isControl = Setup.System.Controls.Contains(variable);
        var values = new double[(isControl ? Setup.Grid.HeldValues(Setup.Grid.EndSteps) : 1) * variable.Shape.Size];
        var white = variable.Spread > 0 ? White($"start of {variable.Name}", values.Length) : null;
        for (var i = 0; i < values.Length; i++)
        {
            var value = variable.Start[i % variable.Shape.Size] + (variable.Spread * (white?[i] ?? 0));
            values[i] = Math.Clamp(value, variable.Min, variable.Max);
        }

        return values;
    }

    public Played Run(Stimulus stimulus, int substeps)
    {
        var (channels, pass, memory) =
            prepared.Find(known => known.Channels.Setup.Substeps == substeps) ?? Prepare(substeps);
        var system = channels.System;
        void Fill(Channel channel, double[] values) =>
            values.AsSpan(0, Math.Min(values.Length, (int)channel.Length)).CopyTo(memory[channel]);

        foreach (var input in system.Inputs)
        {
            Array.Clear(memory[channels.Drive(input)]);
            Fill(channels.Drive(input), stimulus.Drives.GetValueOrDefault(input.Name) ?? []);
        }

        foreach (var variable in system.Variables)
        {
            Fill(channels.Value(variable), stimulus.Values.GetValueOrDefault(variable.Name) ?? StartOf(variable));
        }

        memory.Run(pass);
        Course Read(Channel trace) => new(
            trace.Name, trace.Shape.Size, memory[trace][(trace.Row(channels.FirstOutput!.Value) * trace.Shape.Size)..]);

        return new Played(
            [.. system.States.Select(state => Read(channels.Trace(state)))],
            [.. system.Outputs.Select(output => Read(channels.Trace(output)))]);
    }

    private static Setup Shortened(Setup setup, double budget)
    {
        var grid = setup.Grid;
        var share = budget / (CostOfStep(setup.System) * grid.TotalSteps);
        int Cut(int steps) => Math.Min(steps, Math.Max(24, (int)(share * steps)));

        return share >= 1 || setup.System.Delayed.Any() ? setup : setup with
        {
            Grid = new TimeGrid(
                grid.Step, Cut(grid.InputSteps), Cut(grid.EndSteps), Cut(grid.ReadoutSteps), Cut(grid.SettleSteps),
                grid.HoldSteps)
            {
                IsConcurrent = grid.IsConcurrent,
                FrameSteps = grid.FrameSteps,
            },
        };
    }

    private Prepared Prepare(int substeps)
    {
        var channels = Channels.Of(Setup with { Substeps = substeps }) with
        {
            FirstOutput = Math.Max(Setup.FirstStep, Setup.Grid.DriveStart) + 1,
        };
        var forward = new ForwardPass(channels, Setup.System.States.Select(state => state.Name));
        prepared.Add(new(channels, [.. forward.Whole(), .. new RecordingPass(channels, [], 1).Loops()], new()));
        return prepared[^1];
    }

    private sealed record Prepared(Channels Channels, List<Loop> Pass, Interpreter Memory);
}
