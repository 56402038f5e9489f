using System.Text;

namespace Phynn.Reports;

/// <summary>Curves and points, with their legend above the box, where it hides none of them.</summary>
internal sealed class Plot(Axis x, Axis y) : Panel(x, y)
{
    private const double LineHeight = 17;
    private const double KeyWidth = 27;

    public List<Series> Series { get; init; } = [];

    public List<Reference> References { get; init; } = [];

    public List<Region> Regions { get; init; } = [];

    public override double Margin => 0.05;

    public override void Measure(Extent horizontal, Extent vertical)
    {
        foreach (var series in Series)
        {
            series.Measure(horizontal, vertical);
        }

        foreach (var reference in References)
        {
            horizontal.Include(reference.X);
            vertical.Include(reference.Y);
        }
    }

    public override double DrawHeader(StringBuilder svg, Box room)
    {
        var rows = 0;
        var x = double.PositiveInfinity;
        for (var i = 0; i < Series.Count + References.Count; i++)
        {
            var name = i < Series.Count ? Series[i].Name : References[i - Series.Count].Name;
            if (name.IsEmpty)
            {
                continue;
            }

            var width = Math.Min(room.Width, KeyWidth + name.Width(Svg.TextSize));
            if (x + width > room.Right)
            {
                x = room.Left;
                rows++;
            }

            var y = room.Top + ((rows - 0.45) * LineHeight);
            if (i < Series.Count)
            {
                Series[i].DrawKey(svg, x + 11, y, i);
            }
            else
            {
                References[i - Series.Count].DrawKey(svg, x + 11, y, i - Series.Count);
            }

            svg.Text(name, x + KeyWidth, y, "start", room: room.Width - KeyWidth);
            x += width + 10;
        }

        return (rows * LineHeight) + (Regions.Exists(region => !region.Name.IsEmpty) ? 13 : 0);
    }

    public override void Draw(StringBuilder svg, Frame frame, string id)
    {
        var box = frame.Box;
        foreach (var region in Regions)
        {
            var left = Math.Max(box.Left, frame.X(region.From));
            var width = Math.Max(0, Math.Min(box.Right, frame.X(region.To)) - left);
            svg.Rectangle(new Box(left, box.Top, width, box.Height), Palette.Shade);
            if (!region.Name.IsEmpty)
            {
                var half = region.Name.Width(Svg.TextSize) / 2;
                var middle = Math.Max(Math.Min(left + (width / 2), box.Right - half), box.Left + half);
                svg.Text(region.Name, middle, box.Top - 9, colour: "#555555");
            }
        }

        frame.DrawGrid(svg);
        svg.Append("<clipPath").Attribute("id", id).Append("><rect").Place(box).Append("/></clipPath>\n")
            .Append("<g").Attribute("clip-path", $"url(#{id})").Append(">\n");
        var spacing = X.Categories is null ? 0 : Math.Min(12, 0.6 * (frame.X(1) - frame.X(0)) / Series.Count);
        for (var i = 0; i < Series.Count; i++)
        {
            var nudge = Series[i].Style == SeriesStyle.Points ? spacing * (i - ((Series.Count - 1) / 2.0)) : 0;
            Series[i].Draw(svg, frame, i, nudge);
        }

        for (var i = 0; i < References.Count; i++)
        {
            References[i].Draw(svg, frame, i);
        }

        svg.Append("</g>\n");
    }
}
