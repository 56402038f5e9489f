using Phynn.Cli.Exports;
using Phynn.Learning;
using Phynn.Simulation;

namespace Phynn.Cli.Reports;

/// <summary>The states and the controls for one example, before and after training, on the same scales.</summary>
internal sealed class WaveformFigures(RunRecord run)
{
    private const int MostOfAKind = 4;

    private readonly Plant plant = run.Model.Design.Plant;

    private int FirstStep => -plant.Grid.InputSteps;

    // A map's last state has a column of its own. Otherwise a column is a step, and shows the state at its end.
    private int Columns => plant.Grid.InputSteps + plant.Grid.EndSteps + (plant.System.IsMap ? 1 : 0);

    public void AddTo(Page page)
    {
        var system = plant.System;
        var example = new float[run.Schema.Features];
        var subject = "the mean input";
        run.Model.Design.Scaling.Offset.CopyTo(example, 0);
        if (run.Trial is { Examples: var examples })
        {
            examples.Read(run.Example, example);
            subject = $"test example {Digits.Of(run.Example + 1, "F0")}"
                + (examples.Labels is { } labels ? $" (class {run.Schema.Classes[labels[run.Example]]})" : "");
        }

        var after = Simulate(page, run.Model.Weights, example);
        var before = Simulate(page, run.Start, example);
        var some = Math.Max(system.States.Count, system.Controls.Count) > MostOfAKind
            ? $" Only the first {MostOfAKind} states and controls are shown."
            : "";
        if (before is not null)
        {
            page.Add(new Figure(
                "Before training",
                $"The simulated states (blue) and the controls (orange) for {subject}.{some}",
                Panels(before, after ?? before)));
        }

        if (after is not null)
        {
            page.Add(new Figure(
                "After training",
                $"The same for {subject}, on the same scales.",
                Panels(after, before ?? after)));
        }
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

    private List<Trace>? Simulate(Page page, Weights weights, float[] example)
    {
        var drive = weights.Drive(run.Model.Design, example);
        Response response;
        try
        {
            response = Response.Of(plant, drive, weights.Controls, weights.Parameters);
        }
        catch (RunException fault)
        {
            page.Note($"These waveforms cannot be drawn: {fault.Message}", Tone.Bad);
            return null;
        }

        var traces = new List<Trace>();
        foreach (var state in plant.System.States.Take(MostOfAKind))
        {
            var skipped = plant.System.IsMap ? 0 : 1;
            traces.Add(new(state.Name, state.Shape.Size, Rows(response.State(state.Name, FirstStep), state.Shape.Size, skipped)));
        }

        foreach (var control in plant.System.Controls.Take(MostOfAKind))
        {
            // The last value is held to the end.
            var played = Playback.Control(plant, control, weights, drive);
            float[] values = [.. played, .. played[^control.Shape.Size..]];
            traces.Add(new(control.Name, control.Shape.Size, Rows(values, control.Shape.Size, plant.Grid.SettleSteps))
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
        var time = Axes.Time(plant, FirstStep, FirstStep + Columns);
        var panels = new Panel[traces.Count];
        var height = Math.Clamp(340.0 / panels.Length, 80, 200);
        for (var i = 0; i < panels.Length; i++)
        {
            var trace = traces[i];
            var symbol = Label.Symbol(trace.Name);
            panels[i] = trace.Elements > 1
                ? new HeatMap(time, Axes.Numbered("Element", trace.Elements), ValueAxis(trace, others[i], symbol, 0), trace.Rows)
                {
                    Height = height,
                }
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
        var held = trace.IsControl && !plant.System.IsMap;
        double[] values = held ? [.. trace.Rows[0], trace.Rows[0][^1]] : trace.Rows[0];
        var times = new double[values.Length];
        for (var i = 0; i < times.Length; i++)
        {
            times[i] = (FirstStep + i + (held || plant.System.IsMap ? 0 : 1)) * plant.Grid.Step;
        }

        return new Series("", times, values)
        {
            Colour = trace.IsControl ? 1 : 0,
            Style = held ? SeriesStyle.Steps : plant.System.IsMap && Columns < 25 ? SeriesStyle.Curve : SeriesStyle.Line,
        };
    }

    private List<Region> Regions(bool named)
    {
        var grid = plant.Grid;
        var half = plant.System.IsMap ? 0.5 : 0;
        var readout = new Region(
            named ? "readout" : "",
            (grid.EndSteps - grid.ReadoutSteps + half) * grid.Step,
            (grid.EndSteps + half) * grid.Step);
        return grid.InputSteps > 0 ? [new(named ? "input" : "", (FirstStep - half) * grid.Step, -half), readout] : [readout];
    }

    private sealed record Trace(string Name, int Elements, double[][] Rows)
    {
        public bool IsControl { get; init; }

        public string? Unit { get; init; }
    }
}
