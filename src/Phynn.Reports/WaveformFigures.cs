using Phynn.Data;
using Phynn.Network;
using Phynn.Runs.Exports;
using Phynn.Simulation;

namespace Phynn.Reports;

/// <summary>The states and the controls for one example, before and after training, on the same scales.</summary>
internal sealed class WaveformFigures(RunRecord run)
{
    private const int MostOfAKind = 4;

    // A stream shows its first few frames.
    private const int Frames = 4;

    private readonly Setup setup =
        run.Model.IsStream ? run.Model.Architecture.Setup.Over(Frames) : run.Model.Architecture.Setup;

    private bool IsStream => run.Model.IsStream;

    private int FirstStep => -setup.Grid.InputSteps;

    // A map's last state has a column of its own. Otherwise a column is a step, and shows the state at its end.
    private int Columns => setup.Grid.InputSteps + setup.Grid.EndSteps + (setup.System.IsMap ? 1 : 0);

    /// <summary>Simulates the example with both sets of weights. One that diverges is left out.</summary>
    public Figure[] Draw()
    {
        var system = setup.System;
        var examples = run.Answers?.Examples ?? new(run.Model.Architecture.Scaling.Offset, 1, run.Schema.Features);
        var number = Digits.Of(run.Example + 1, "F0");
        var subject = run.Answers is null ? "an input of zero"
            : IsStream ? $"{Frames} frames from rest, from test row {number} on"
            : $"test example {number}"
                + (examples.Labels?[run.Example] is >= 0 and var label ? $" (class {run.Schema.Classes[label]})" : "");

        var before = Simulate(run.Start, examples);
        var after = Simulate(run.Model.Weights, examples);
        var caption = $"The simulated states and the controls for {subject}.";
        if (Math.Max(system.States.Count, system.Controls.Count) > MostOfAKind)
        {
            caption += $" Only the first {MostOfAKind} of each are shown.";
        }

        foreach (var trace in after ?? before ?? [])
        {
            var thinned = trace.Elements > 1 ? Axes.Thinned(trace.Elements, Columns) : "";
            caption += caption.Contains(thinned, StringComparison.Ordinal) ? "" : thinned;
        }

        caption += system.IsMap && system.Controls.Count > 0 ? " No control goes with the last state." : "";
        var figures = new List<Figure>();
        if (before is not null)
        {
            figures.Add(new("Before training", caption, Panels(before, after ?? before)));
        }

        if (after is not null)
        {
            caption = before is null ? caption : $"The same {(IsStream ? "rows" : "example")}, on the same scales.";
            figures.Add(new("After training", caption, Panels(after, before ?? after)));
        }

        return [.. figures];
    }

    private static Axis ValueAxis(Trace trace, Trace other, Label title, double margin)
    {
        var axis = new Axis(title, trace.Unit);
        var range = new Extent(axis);
        foreach (var row in (double[][])[.. trace.Rows, .. other.Rows])
        {
            range.Include(row);
        }

        margin *= range.Most - range.Least;
        return range.Most > range.Least ? axis with { Min = range.Least - margin, Max = range.Most + margin } : axis;
    }

    private static HeatMap Elements(Axis time, Trace trace, Axis value, double height)
    {
        var isSigned = value is { Min: < 0, Max: > 0 };
        var reach = Math.Max(-value.Min ?? 0, value.Max ?? 0);
        value = isSigned ? value with { Min = -reach, Max = reach } : value;
        return new HeatMap(time, Axes.Numbered("Element", trace.Elements), value, trace.Rows)
        {
            Height = height,
            Colours = isSigned ? ColourMap.Diverging : ColourMap.Sequential,
        };
    }

    private List<Trace>? Simulate(Weights weights, Examples examples)
    {
        var drive = weights.Drive(run.Model.Architecture, examples, run.Example, IsStream ? Frames : 1);
        weights = IsStream ? weights.Over(Frames) : weights;
        Response response;
        try
        {
            response = Response.Of(setup, drive, weights.Controls, weights.Parameters, run.Model.Seed);
        }
        catch (RunException)
        {
            return null;
        }

        var traces = new List<Trace>();
        foreach (var state in setup.System.States.Take(MostOfAKind))
        {
            var skipped = setup.System.IsMap ? 0 : 1;
            var values = response.State(state.Name, FirstStep);
            traces.Add(new(state.Name, state.Shape.Size, Rows(values, state.Shape.Size, skipped)));
        }

        foreach (var control in setup.System.Controls.Take(MostOfAKind))
        {
            // No control goes with a map's last state.
            var played = Playback.Control(setup, control, weights, drive);
            var values = new float[played.Length + control.Shape.Size];
            Array.Fill(values, float.NaN);
            played.CopyTo(values, 0);
            traces.Add(new(control.Name, control.Shape.Size, Rows(values, control.Shape.Size, setup.Grid.SettleSteps))
            {
                IsControl = true,
                Unit = Axes.UnitOf(control),
            });
        }

        return traces;
    }

    // [step][element] as [element][step]. A number keeps every step, since a line is thinned as it is drawn.
    private double[][] Rows(float[] values, int elements, int skipped)
    {
        if (elements > 1)
        {
            return Axes.Cells(values, skipped * elements, elements, 1, Columns, elements);
        }

        var row = new double[Columns];
        for (var i = 0; i < row.Length; i++)
        {
            row[i] = values[skipped + i];
        }

        return [row];
    }

    private Panel[] Panels(List<Trace> traces, List<Trace> others)
    {
        var time = Axes.Time(setup, FirstStep, FirstStep + Columns);
        var panels = new Panel[traces.Count];
        var height = Math.Clamp(340.0 / panels.Length, 80, 200);
        for (var i = 0; i < panels.Length; i++)
        {
            var trace = traces[i];
            var symbol = Label.Symbol(trace.Name);
            panels[i] = trace.Elements > 1
                ? Elements(time, trace, ValueAxis(trace, others[i], symbol, 0), height)
                : new Plot(time, ValueAxis(trace, others[i], symbol, 0.06))
                {
                    Height = height,
                    Series = { Line(trace) },
                    Regions = Regions(named: i == 0),
                };
        }

        return panels;
    }

    private Series Line(Trace trace)
    {
        var held = trace.IsControl && !setup.System.IsMap;
        double[] values = held ? [.. trace.Rows[0], trace.Rows[0][^1]] : trace.Rows[0];
        var times = new double[values.Length];
        for (var i = 0; i < times.Length; i++)
        {
            times[i] = (FirstStep + i + (held || setup.System.IsMap ? 0 : 1)) * setup.Grid.Step;
        }

        return new Series("", times, values)
        {
            Colour = trace.IsControl ? 1 : 0,
            Style = held ? SeriesStyle.Steps : setup.System.IsMap ? SeriesStyle.Curve : SeriesStyle.Line,
        };
    }

    private List<Region> Regions(bool named)
    {
        var grid = setup.Grid;
        var half = setup.System.IsMap ? 0.5 : 0;
        if (IsStream)
        {
            double Edge(int frame) => ((frame * grid.FrameSteps) - half) * grid.Step;
            return [new(named ? "frame 1" : "", Edge(0), Edge(1)), new(named ? "frame 3" : "", Edge(2), Edge(3))];
        }

        var readout = new Region(
            !named ? "" : grid.IsConcurrent ? "readout, while driven" : "readout",
            (grid.EndSteps - grid.ReadoutSteps + half) * grid.Step,
            (grid.EndSteps + half) * grid.Step);
        var input = new Region(named ? "input" : "", (FirstStep - half) * grid.Step, -half);
        return grid.InputSteps > 0 ? [input, readout] : [readout];
    }

    private sealed record Trace(string Name, int Elements, double[][] Rows)
    {
        public bool IsControl { get; init; }

        public string? Unit { get; init; }
    }
}
