using Phynn.Analysis.Branches;
using Phynn.Reports;
using Phynn.Runs;
using Phynn.Simulation;

namespace Phynn;

/// <summary>The figures of <c>phynn simulate --plot</c>, each an SVG file that stands alone.</summary>
public static class SimulationFigures
{
    private const int MostOfAKind = 6;
    private const int MostLines = 8;

    /// <summary>Draws the input, the states and the output against time, from the start of the input.</summary>
    /// <param name="result">The simulation.</param>
    /// <param name="path">The file. One that is there is replaced only once the new one is whole.</param>
    /// <exception cref="InputException">It is no file's name, or is the experiment, the model or the input.</exception>
    public static void WriteSvg(this SimulationResult result, string path)
    {
        ArgumentNullException.ThrowIfNull(result);
        var (setup, all) = (result.Signals.Setup, result.Signals.All());
        Signal[] shown = [.. all.GroupBy(signal => signal.Role).SelectMany(role => role.Take(MostOfAKind))];
        var time = Axes.Time(setup, shown.Min(signal => signal.First), shown[^1].First + shown[^1].Length - 1);
        time = setup.System.IsMap ? time with { Max = time.Max + 1 } : time;
        var height = Math.Clamp(450.0 / shown.Length, 145, 180);
        var caption = "The simulated input, states and output."
            + (shown.Length < all.Length ? $" Only the first {MostOfAKind} of each are shown." : "");
        Panel[] panels = [.. shown.Select(signal => Against(time, signal, setup, height))];
        Save(new Figure("Simulation", caption, panels) { Wide = true }, path, result.Sources);
    }

    /// <summary>Draws the output's extrema against the value that was varied.</summary>
    /// <param name="diagram">The diagram.</param>
    /// <param name="path">The file. One that is there is replaced only once the new one is whole.</param>
    /// <exception cref="InputException">It is no file's name, or is the experiment or the input.</exception>
    public static void WriteSvg(this BifurcationDiagram diagram, string path)
    {
        ArgumentNullException.ThrowIfNull(diagram);
        var (values, spacing) = (diagram.Values, (diagram.Values[^1] - diagram.Values[0]) / (diagram.Values.Count - 1));
        var plot = new Plot(
            new Axis(Label.Symbol(diagram.Key.Name), diagram.Key.Unit),
            new Axis(Label.Symbol(diagram.Output.Name), diagram.Output.Unit))
        {
            Height = 280,
        };
        (PointKind Kind, string Name, int Colour)[] kinds =
        [
            (PointKind.Maximum, "maxima", 1), (PointKind.Minimum, "minima", 2), (PointKind.Orbit, "orbit", 1),
            (PointKind.Steady, "steady", 0), (PointKind.Drifting, "drifting", 3),
        ];
        foreach (var (kind, name, colour) in kinds)
        {
            var points = values.Zip(diagram.Attractors)
                .SelectMany(at => at.Second.Points.Where(point => point.Kind == kind), (at, y) => (at.First, y.Value))
                .ToList();
            if (points.Count > 0)
            {
                plot.Series.Add(new Series(name, [.. points.Select(p => p.First)], [.. points.Select(p => p.Value)])
                {
                    Style = SeriesStyle.Dots,
                    Colour = colour,
                });
            }
        }

        // Neighbours that diverge are shaded as one stretch.
        for (var (first, end) = (0, 0); first < values.Count; first = end + 1)
        {
            end = first + diagram.Attractors.Skip(first).TakeWhile(attractor => attractor.Diverged).Count();
            if (end > first)
            {
                double[] edges = [values[first] - (spacing / 2), values[end - 1] + (spacing / 2)];
                plot.Regions.Add(new Region(plot.Regions.Count == 0 ? "diverges" : "", edges.Min(), edges.Max()));
            }
        }

        // An empty series, so that the axis spans the values that diverge too.
        plot.Series.Add(new Series("", [values[0], values[^1]], [double.NaN, double.NaN]));
        const string Caption = "The output's extrema at each value, once the transient has died away.";
        Save(new Figure("Bifurcation diagram", Caption, plot), path, diagram.Sources);
    }

    private static void Save(Figure figure, string path, (string Run, string?[] Inputs) sources)
    {
        ArgumentNullException.ThrowIfNull(path);
        OutputPath.CheckFile(path, sources.Run, sources.Inputs);
        AtomicFile.WriteText(path, figure.ToSvg());
    }

    private static Panel Against(Axis time, Signal signal, Setup setup, double height)
    {
        var role = signal.Role switch { SignalRole.Input => "input ", SignalRole.Output => "output ", _ => "" };

        // The title has only the panel's height, and its unit must fit.
        var isLong = role.Length > 0 && signal.Name.Length + (signal.Unit?.Length ?? 0) > 8;
        var axis = new Axis(isLong ? role.TrimEnd() : role + Label.Symbol(signal.Name), signal.Unit);
        if (signal.Elements > MostLines)
        {
            // The cells fill the whole axis, so the steps that this signal lacks are left grey.
            var step = setup.Grid.Step;
            var columns = (int)Math.Round((time.Max!.Value - time.Min!.Value) / step);
            var skipped = (int)(signal.First - Math.Round((time.Min.Value / step) + 0.25));
            var padded = new float[(columns + 1) * signal.Elements];
            Array.Fill(padded, float.NaN);
            Array.ConvertAll(signal.Values, value => (float)value).CopyTo(padded, skipped * signal.Elements);
            var start = signal.Role == SignalRole.Input || setup.System.IsMap ? 0 : signal.Elements;
            var cells = Axes.Cells(padded, start, signal.Elements, 1, columns, signal.Elements);
            return new HeatMap(time, Axes.Numbered("Element", signal.Elements), axis, cells) { Height = height };
        }

        var plot = new Plot(time, axis) { Height = height };
        plot.Series.AddRange(Enumerable.Range(0, signal.Elements).Select(element => Line(signal, element, setup)));
        return plot;
    }

    private static Series Line(Signal signal, int element, Setup setup)
    {
        // A held value needs the end of its last step too.
        var isHeld = signal.Role == SignalRole.Input && !setup.System.IsMap;
        var rows = Enumerable.Range(0, signal.Length + (isHeld ? 1 : 0));
        return new Series(
            "",
            [.. rows.Select(row => (signal.First + row) * setup.Grid.Step)],
            [.. rows.Select(row => signal.Values[(Math.Min(row, signal.Length - 1) * signal.Elements) + element])])
        {
            Colour = signal.Elements > 1 ? element : signal.Role == SignalRole.Input ? 1 : 0,
            Style = isHeld ? SeriesStyle.Steps : setup.System.IsMap ? SeriesStyle.Curve : SeriesStyle.Line,
        };
    }
}
