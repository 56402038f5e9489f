using System.Text;

namespace Phynn.Reports;

internal enum SeriesStyle
{
    /// <summary>A line, with markers if its points are few, and its spread as a band.</summary>
    Curve,

    /// <summary>A thin line without markers, for a waveform.</summary>
    Line,

    /// <summary>Each value held until the next x.</summary>
    Steps,

    /// <summary>Markers alone, with the spread as error bars.</summary>
    Points,

    /// <summary>Small dots, of which there may be thousands.</summary>
    Dots,
}

/// <summary>Values to plot. A value that is not finite leaves a gap. One without a name is not in the legend.</summary>
internal sealed record Series(Label Name, double[] X, double[] Y)
{
    private const int MostMarkers = 25;
    private const int Columns = 900;

    public SeriesStyle Style { get; init; }

    /// <summary>Half the height of the band or bar around each value, such as a standard deviation.</summary>
    public double[]? Spread { get; init; }

    /// <summary>Its place in the palette, which also chooses the marker. Left out: its place in the plot.</summary>
    public int? Colour { get; init; }

    /// <summary>A dashed line and open markers, as for published or starting values.</summary>
    public bool Dashed { get; init; }

    private bool HasMarkers => Style == SeriesStyle.Points || (Style == SeriesStyle.Curve && X.Length <= MostMarkers);

    public void Measure(Extent horizontal, Extent vertical)
    {
        for (var i = 0; i < X.Length; i++)
        {
            horizontal.Include(X[i]);
            vertical.Include(Y[i]);
            if (Spread is not null)
            {
                vertical.Include(Y[i] - Spread[i]);
                vertical.Include(Y[i] + Spread[i]);
            }
        }
    }

    /// <summary>Draws the series. <paramref name="nudge"/> moves markers sideways, off those of other series.</summary>
    public void Draw(StringBuilder svg, Frame frame, int place, double nudge)
    {
        var colour = Colour ?? place;
        if (Style == SeriesStyle.Dots)
        {
            DrawDots(svg, frame, colour);
            return;
        }

        var radius = X.Length > 200 ? 1.7 : X.Length > MostMarkers ? 2.5 : 3.2;
        var markers = new StringBuilder();
        for (var start = 0; start < X.Length; start++)
        {
            // One unbroken stretch at a time. A lone point has no line, so it always gets a marker.
            var end = start;
            while (end < X.Length && frame.Shows(X[end], Y[end]))
            {
                end++;
            }

            var joined = Style != SeriesStyle.Points && end - start > 1;
            if (joined)
            {
                DrawBand(svg, frame, start, end, colour);
                AppendLine(svg.Path(), frame, start, end);
                StrokeLine(svg, colour);
            }

            for (var i = start; i < end && (HasMarkers || !joined); i++)
            {
                var x = frame.X(X[i]) + nudge;
                if (!joined && Spread?[i] > 0)
                {
                    var low = frame.Y(Y[i] - Spread[i]);
                    var high = frame.Y(Y[i] + Spread[i]);
                    svg.Path().Segment(x, low, x, high)
                        .Segment(x - 4, low, x + 4, low).Segment(x - 4, high, x + 4, high)
                        .Stroke(Palette.Colour(colour), 1.2);
                }

                AppendMarker(markers, x, frame.Y(Y[i]), radius, colour);
            }

            start = end;
        }

        if (markers.Length > 0)
        {
            FillMarkers(svg.Path().Append(markers), colour, X.Length > 200 ? 0.6 : 1);
        }
    }

    /// <summary>Draws the legend's sample, centred on a point.</summary>
    public void DrawKey(StringBuilder svg, double x, double y, int place)
    {
        var colour = Colour ?? place;
        if (Style == SeriesStyle.Dots)
        {
            StrokeDots(svg.Path().Segment(x, y, x, y), colour, 6);
        }
        else if (Style != SeriesStyle.Points)
        {
            StrokeLine(svg.Path().Segment(x - 11, y, x + 11, y), colour);
        }

        if (HasMarkers)
        {
            AppendMarker(svg.Path(), x, y, 3.2, colour);
            FillMarkers(svg, colour, 1);
        }
    }

    // A circle, then regular polygons: square, triangle, diamond, and a triangle on its tip.
    private static void AppendMarker(StringBuilder path, double x, double y, double radius, int colour)
    {
        var kind = colour % 5;
        if (kind == 0)
        {
            path.Point('M', x - radius, y).Point('a', radius, radius).Append(" 0 1 0").Point(' ', 2 * radius, 0)
                .Point('a', radius, radius).Append(" 0 1 0").Point(' ', -2 * radius, 0);
            return;
        }

        var corners = kind % 2 == 0 ? 3 : 4;
        for (var corner = 0; corner < corners; corner++)
        {
            var angle = 2 * Math.PI * (corner + (kind is 1 or 4 ? 0.5 : 0)) / corners;
            var reach = 1.3 * radius;
            path.Point(corner == 0 ? 'M' : 'L', x + (reach * Math.Sin(angle)), y - (reach * Math.Cos(angle)));
        }

        path.Append('Z');
    }

    // A stroke of no length with round ends is a dot, in a third of the text of a circle.
    private static void StrokeDots(StringBuilder svg, int colour, double diameter) =>
        svg.Append("\" stroke-linecap=\"round").Stroke(Palette.Colour(colour), diameter);

    private void DrawDots(StringBuilder svg, Frame frame, int colour)
    {
        svg.Path();
        for (var i = 0; i < X.Length; i++)
        {
            if (frame.Shows(X[i], Y[i]))
            {
                svg.Point('M', frame.X(X[i]), frame.Y(Y[i])).Append("h0");
            }
        }

        StrokeDots(svg, colour, X.Length > 10_000 ? 1.3 : X.Length > 500 ? 2 : 3);
    }

    private void FillMarkers(StringBuilder svg, int colour, double opacity)
    {
        if (Dashed)
        {
            svg.Append("\" stroke-width=\"1.2\" stroke=\"").Append(Palette.Colour(colour));
        }

        svg.Fill(Dashed ? "#ffffff" : Palette.Colour(colour), opacity);
    }

    private void StrokeLine(StringBuilder svg, int colour) => svg.Stroke(
        Palette.Colour(colour),
        Style == SeriesStyle.Curve ? 1.7 : 1,
        Dashed ? "5 3" : colour >= Palette.Count ? "1.5 2.5" : "none");

    private void DrawBand(StringBuilder svg, Frame frame, int start, int end, int colour)
    {
        if (Spread is null)
        {
            return;
        }

        svg.Path();
        for (var k = 0; k < 2 * (end - start); k++)
        {
            var upper = k < end - start;
            var i = upper ? start + k : (2 * end) - start - 1 - k;
            var spread = double.IsFinite(Spread[i]) ? Spread[i] : 0;
            svg.Point(k == 0 ? 'M' : 'L', frame.X(X[i]), frame.Y(Y[i] + (upper ? spread : -spread)));
        }

        svg.Append('Z').Fill(Palette.Colour(colour), 0.18);
    }

    // A long line keeps the least and the greatest value of each narrow column, so that it looks the same.
    private void AppendLine(StringBuilder path, Frame frame, int start, int end)
    {
        var stride = X.Length <= 2 * Columns ? 1 : (X.Length + Columns - 1) / Columns;
        path.Point('M', frame.X(X[start]), frame.Y(Y[start]));
        for (var first = start + 1; first < end; first += stride)
        {
            var least = first;
            var most = first;
            for (var i = first + 1; i < Math.Min(first + stride, end); i++)
            {
                least = Y[i] < Y[least] ? i : least;
                most = Y[i] > Y[most] ? i : most;
            }

            AppendPoint(path, frame, Math.Min(least, most));
            if (least != most)
            {
                AppendPoint(path, frame, Math.Max(least, most));
            }
        }

        if (stride > 1)
        {
            AppendPoint(path, frame, end - 1);
        }
    }

    private void AppendPoint(StringBuilder path, Frame frame, int i) => _ = Style == SeriesStyle.Steps
        ? path.Append('H').Coordinate(frame.X(X[i])).Append('V').Coordinate(frame.Y(Y[i]))
        : path.Point('L', frame.X(X[i]), frame.Y(Y[i]));
}
