using System.Text;

namespace Phynn.Reports;

/// <summary>A rectangle in a figure's own units, with y running downwards.</summary>
internal sealed record Box(double Left, double Top, double Width, double Height)
{
    public double Right => Left + Width;

    public double Bottom => Top + Height;
}

/// <summary>Writes SVG shapes. They carry plain attributes and no CSS, so drawing programs read them too.</summary>
internal static class Svg
{
    public const double TitleSize = 14;
    public const double TextSize = 12.5;

    /// <summary>A coordinate, to a hundredth of a unit. Figures hold many, and whole numbers format quickly.</summary>
    public static StringBuilder Coordinate(this StringBuilder svg, double value)
    {
        var hundredths = (int)((Math.Min(Math.Abs(value), 1e6) * 100) + 0.5);
        if (value < 0 && hundredths > 0)
        {
            svg.Append('-');
        }

        svg.Append(hundredths / 100);
        return hundredths % 100 == 0
            ? svg
            : svg.Append('.').Append((char)('0' + (hundredths / 10 % 10))).Append((char)('0' + (hundredths % 10)));
    }

    public static StringBuilder Attribute(this StringBuilder svg, string name, double value) =>
        svg.Append(' ').Append(name).Append("=\"").Coordinate(value).Append('"');

    public static StringBuilder Attribute(this StringBuilder svg, string name, string value) =>
        svg.Append(' ').Append(name).Append("=\"").AppendEscaped(value).Append('"');

    /// <summary>One command of a path, such as M or L.</summary>
    public static StringBuilder Point(this StringBuilder svg, char command, double x, double y) =>
        svg.Append(command).Coordinate(x).Append(' ').Coordinate(y);

    public static StringBuilder Place(this StringBuilder svg, Box box) =>
        svg.Attribute("x", box.Left).Attribute("y", box.Top)
            .Attribute("width", box.Width).Attribute("height", box.Height);

    public static void Rectangle(this StringBuilder svg, Box box, string fill, string stroke = "none") =>
        svg.Append("<rect").Place(box).Attribute("fill", fill).Attribute("stroke", stroke).Append("/>\n");

    /// <summary>Opens a path, whose points follow. <see cref="Stroke"/> or <see cref="Fill"/> closes it.</summary>
    public static StringBuilder Path(this StringBuilder svg) => svg.Append("<path d=\"");

    public static StringBuilder Segment(this StringBuilder svg, double x0, double y0, double x1, double y1) =>
        svg.Point('M', x0, y0).Point('L', x1, y1);

    public static void Stroke(this StringBuilder svg, string colour, double width = 1, string dashes = "none") =>
        svg.Append("\" fill=\"none\"").Attribute("stroke", colour).Attribute("stroke-width", width)
            .Attribute("stroke-dasharray", dashes).Append("/>\n");

    public static void Fill(this StringBuilder svg, string colour, double opacity = 1) =>
        svg.Append('"').Attribute("fill", colour).Attribute("fill-opacity", opacity).Append("/>\n");

    /// <summary>
    /// Text whose middle is at the height y, turned anticlockwise about (x, y). If it is wider than its room it is cut
    /// short, and the whole shows under the pointer.
    /// </summary>
    public static void Text(
        this StringBuilder svg,
        Label label,
        double x,
        double y,
        string anchor = "middle",
        double size = TextSize,
        double room = double.MaxValue,
        double turn = 0,
        string colour = Palette.Ink)
    {
        svg.Append("<text").Attribute("x", x).Attribute("y", y + (0.35 * size)).Attribute("text-anchor", anchor)
            .Attribute("font-size", size).Attribute("fill", colour);
        if (turn != 0)
        {
            svg.Append(" transform=\"rotate(").Coordinate(-turn).Point(' ', x, y).Append(")\"");
        }

        // The layout cannot know the viewer's font, so the viewer fits its font to the layout.
        var shown = label.Fit(room, size);
        svg.Attribute("textLength", shown.Width(size)).Append(" lengthAdjust=\"spacingAndGlyphs\">");
        shown.AppendSvg(svg, size);
        if (shown != label)
        {
            svg.AppendElement("title", label.ToString());
        }

        svg.Append("</text>\n");
    }
}
