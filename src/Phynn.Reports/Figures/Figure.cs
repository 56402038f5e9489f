using System.Text;

namespace Phynn.Reports;

/// <summary>
/// Panels one above another, as an SVG picture that stands alone. Panels that are given the same horizontal
/// <see cref="Axis"/> object share its range, and only the lowest of them labels it.
/// </summary>
/// <param name="name">A few words, which also name the saved file.</param>
/// <param name="caption">Shown under the figure on a page.</param>
/// <param name="panels">From the top down.</param>
internal sealed class Figure(string name, Label caption, params Panel[] panels)
{
    // At a journal's column width of 86 mm, the text is then 7 to 8 points high.
    private const double ColumnWidth = 440;

    public string Name => name;

    public Label Caption => caption;

    /// <summary>Whether the figure spans both columns of the page.</summary>
    public bool Wide { get; init; }

    /// <summary>The picture. Figures on one page need different ids.</summary>
    public string ToSvg(string? id = null)
    {
        id ??= Markup.Slug(name);
        var width = Wide ? 2.05 * ColumnWidth : ColumnWidth;
        var horizontals = new Extent[panels.Length];
        var verticals = new Scale[panels.Length];
        var left = 0.0;
        var right = 0.0;
        for (var i = 0; i < panels.Length; i++)
        {
            var vertical = new Extent(panels[i].Y);
            horizontals[i] = SharesAxisWithNext(i - 1) ? horizontals[i - 1] : new Extent(panels[i].X);
            panels[i].Measure(horizontals[i], vertical);
            verticals[i] = new Scale(vertical, panels[i].Height / 36, panels[i].Margin);
            left = Math.Max(left, Frame.RoomFor(verticals[i]));
            right = Math.Max(right, panels[i].RoomOnRight);
        }

        var body = new StringBuilder();
        var top = 2.0;
        var margin = 0.0;
        for (var i = 0; i < panels.Length; i++)
        {
            var panel = panels[i];
            var room = width - left - right;
            var inner = panel.Square ? Math.Min(room, panel.Height) : room;
            var start = left + ((room - inner) / 2);
            top += 6 + panel.DrawHeader(body, new Box(start, top, width - start - 2, 0));

            margin = SharesAxisWithNext(i - 1) ? margin : panel.Margin;
            var horizontal = new Scale(horizontals[i], inner / (panel.Square ? 44 : 56), margin);
            var box = new Box(start, top, inner, panel.Square ? inner : panel.Height);
            var frame = new Frame(box, horizontal, verticals[i]);
            panel.Draw(body, frame, $"{id}.{Digits.Of(i)}");
            frame.DrawSide(body, left);
            top = frame.DrawBottom(body, labelled: !SharesAxisWithNext(i));
        }

        var svg = new StringBuilder("<svg xmlns=\"http://www.w3.org/2000/svg\"")
            .Attribute("xmlns:xlink", "http://www.w3.org/1999/xlink");
        svg.Attribute("width", width).Attribute("height", top).Append(" viewBox=\"0 0").Point(' ', width, top)
            .Append("\" role=\"img\"").Attribute("aria-label", name)
            .Append(" font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" stroke-linejoin=\"round\">\n")
            .AppendElement("desc", caption.ToString()).Append('\n')
            .Rectangle(new Box(0, 0, width, top), "#ffffff");
        return svg.Append(body).Append("</svg>\n").ToString();
    }

    private bool SharesAxisWithNext(int index) =>
        index >= 0 && index + 1 < panels.Length && ReferenceEquals(panels[index].X, panels[index + 1].X);
}
