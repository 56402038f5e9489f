using System.Text;

namespace Phynn.Reports;

/// <summary>The box that holds a panel's data, with the two scales that place values in it.</summary>
internal sealed class Frame(Box box, Scale horizontal, Scale vertical)
{
    private const double TickLength = 4;
    private const double LongestName = 120;

    public Box Box => box;

    public Scale Horizontal => horizontal;

    public Scale Vertical => vertical;

    /// <summary>The room that a vertical scale's labels and title take beside a box.</summary>
    public static double RoomFor(Scale scale) => 34 + Math.Min(scale.WidestLabel, LongestName);

    public double X(double value) => box.Left + (horizontal.Share(value) * box.Width);

    public double Y(double value) => vertical.Axis.Categories is null
        ? box.Bottom - (vertical.Share(value) * box.Height)
        : box.Top + (vertical.Share(value) * box.Height);

    public bool Shows(double x, double y) => horizontal.Axis.Shows(x) && vertical.Axis.Shows(y);

    public void DrawGrid(StringBuilder svg)
    {
        svg.Path();
        foreach (var tick in vertical.Ticks)
        {
            if (tick.Label is not null)
            {
                svg.Segment(box.Left, Y(tick.Value), box.Right, Y(tick.Value));
            }
        }

        svg.Stroke(Palette.Grid, 0.75);
    }

    /// <summary>Draws the outline and the vertical axis: on the left, or on the right for a side of +1.</summary>
    public void DrawSide(StringBuilder svg, double room, int side = -1)
    {
        var edge = side < 0 ? box.Left : box.Right;
        svg.Rectangle(box, "none", Palette.Ink);
        svg.Path();
        foreach (var tick in vertical.Ticks)
        {
            svg.Segment(edge, Y(tick.Value), edge + (side * Length(tick)), Y(tick.Value));
        }

        svg.Stroke(Palette.Ink);
        foreach (var tick in vertical.Ticks)
        {
            if (tick.Label is { } label)
            {
                svg.Text(label, edge + (side * 7), Y(tick.Value), side < 0 ? "end" : "start", room: LongestName);
            }
        }

        var middle = box.Top + (box.Height / 2);
        var across = edge + (side * (room - 12));
        svg.Text(vertical.Title, across, middle, size: Svg.TitleSize, room: box.Height + 14, turn: 90);
    }

    /// <summary>Draws the horizontal axis, with or without its labels, and returns where it ends.</summary>
    public double DrawBottom(StringBuilder svg, bool labelled)
    {
        svg.Path();
        var labels = new List<Tick>();
        foreach (var tick in horizontal.Ticks)
        {
            svg.Segment(X(tick.Value), box.Bottom, X(tick.Value), box.Bottom + Length(tick));
            if (tick.Label is not null)
            {
                labels.Add(tick);
            }
        }

        svg.Stroke(Palette.Ink);
        if (!labelled)
        {
            return box.Bottom + 8;
        }

        var widest = horizontal.WidestLabel;
        var slanted = widest + 3 > (labels.Count > 1 ? X(labels[1].Value) - X(labels[0].Value) : box.Width);
        foreach (var tick in labels)
        {
            var x = X(tick.Value);
            if (slanted)
            {
                svg.Text(tick.Label!, x, box.Bottom + 10, "end", room: Math.Min(LongestName, 1.35 * x), turn: 45);
            }
            else
            {
                svg.Text(tick.Label!, x, box.Bottom + 14);
            }
        }

        var below = box.Bottom + (slanted ? 30 + (0.71 * Math.Min(widest, LongestName)) : 34);
        svg.Text(horizontal.Title, box.Left + (box.Width / 2), below, size: Svg.TitleSize, room: box.Width + 20);
        return below + 13;
    }

    private static double Length(Tick tick) => tick.Label is null ? TickLength / 2 : TickLength;
}
