using System.Text;

namespace Phynn.Reports;

/// <summary>A broken line to read the data against, such as a published value. Its name goes in the legend.</summary>
internal sealed record Reference(Label Name, double X, double Y)
{
    private static readonly string[] Patterns = ["6 3", "1.5 2.5", "8 3 1.5 3", "3 3"];

    /// <summary>Its place in the palette, to match a series. Left out: black.</summary>
    public int? Colour { get; init; }

    public static Reference Horizontal(double y, Label name) => new(name, double.NaN, y);

    public static Reference Vertical(double x, Label name) => new(name, x, double.NaN);

    /// <summary>The line y = x.</summary>
    public static Reference Diagonal(Label name) => new(name, double.NaN, double.NaN);

    public void Draw(StringBuilder svg, Frame frame, int place)
    {
        var box = frame.Box;
        var min = frame.Horizontal.Min;
        var max = frame.Horizontal.Max;
        svg.Path();
        _ = !double.IsNaN(X) ? svg.Segment(frame.X(X), box.Top, frame.X(X), box.Bottom)
            : !double.IsNaN(Y) ? svg.Segment(box.Left, frame.Y(Y), box.Right, frame.Y(Y))
            : svg.Segment(box.Left, frame.Y(min), box.Right, frame.Y(max));
        Stroke(svg, place);
    }

    public void DrawKey(StringBuilder svg, double x, double y, int place) =>
        Stroke(svg.Path().Segment(x - 11, y, x + 11, y), place);

    private void Stroke(StringBuilder svg, int place) =>
        svg.Stroke(Colour is { } colour ? Palette.Colour(colour) : Palette.Ink, 1, Patterns[place % Patterns.Length]);
}

/// <summary>A shaded stretch of the horizontal axis, with its name above it.</summary>
internal sealed record Region(Label Name, double From, double To);
