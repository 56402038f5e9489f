using System.Text;

namespace Phynn.Reports;

/// <summary>
/// A grid of values as colours, with a colour bar. The cells fill the box evenly, so each axis either has a category
/// for each cell, or its Min and Max at the outer edges. A cell that is not finite is grey.
/// </summary>
/// <param name="x">Along a row.</param>
/// <param name="y">Along a column. Row 0 is at the top of categories, and at the bottom of numbers.</param>
/// <param name="value">The colour bar.</param>
/// <param name="cells">[row][column].</param>
internal sealed class HeatMap(Axis x, Axis y, Axis value, double[][] cells) : Panel(x, y)
{
    private const int MostShapes = 1600;
    private const double BarGap = 10;
    private const double BarWidth = 11;
    private const int Levels = 255;

    public ColourMap Colours { get; init; } = ColourMap.Sequential;

    /// <summary>What to write in the cell at a row and a column. It is left out if the cells are too small.</summary>
    public Func<int, int, string>? Text { get; init; }

    public override double RoomOnRight => BarGap + BarWidth + Frame.RoomFor(Bar);

    private int Columns => cells.Length == 0 ? 0 : cells[0].Length;

    private Scale Bar => field ??= MeasureBar();

    public override void Measure(Extent horizontal, Extent vertical)
    {
        horizontal.Include(0.5);
        horizontal.Include(Columns + 0.5);
        vertical.Include(0.5);
        vertical.Include(cells.Length + 0.5);
    }

    public override void Draw(StringBuilder svg, Frame frame, string id)
    {
        // Shapes that are thinner than a pixel leave gaps.
        if (cells.Length * Columns > MostShapes || 3 * cells.Length > frame.Box.Height || 3 * Columns > frame.Box.Width)
        {
            DrawPicture(svg, frame.Box);
        }
        else
        {
            DrawCells(svg, frame.Box);
        }

        svg.Append("<linearGradient").Attribute("id", id).Append(" x1=\"0\" y1=\"1\" x2=\"0\" y2=\"0\">");
        for (var i = 0; i < Colours.Anchors; i++)
        {
            var share = i / (Colours.Anchors - 1.0);
            svg.Append("<stop").Attribute("offset", share).Attribute("stop-color", Colours.Hex(share)).Append("/>");
        }

        var bar = new Box(frame.Box.Right + BarGap, frame.Box.Top, BarWidth, frame.Box.Height);
        svg.Append("</linearGradient>\n").Rectangle(bar, $"url(#{id})");
        new Frame(bar, Bar, Bar).DrawSide(svg, Frame.RoomFor(Bar), side: 1);
    }

    private Scale MeasureBar()
    {
        var extent = new Extent(value);
        for (var row = 0; row < cells.Length && (value.Min is null || value.Max is null); row++)
        {
            extent.Include(cells[row]);
        }

        if (Colours == ColourMap.Diverging)
        {
            extent.Include(-extent.Least);
            extent.Include(-extent.Most);
        }

        return new Scale(extent, Height / 44, margin: 0);
    }

    private int FromTop(int row) => Y.Categories is null ? cells.Length - 1 - row : row;

    private void DrawCells(StringBuilder svg, Box box)
    {
        var width = box.Width / Columns;
        var height = box.Height / cells.Length;
        var widest = 0.0;
        for (var i = 0; Text is not null && i < cells.Length * Columns; i++)
        {
            widest = Math.Max(widest, ((Label)Text(i / Columns, i % Columns)).Width(1));
        }

        var size = Math.Min(Svg.TextSize, Math.Min(0.9 * width / widest, 0.8 * height));
        svg.Append("<g shape-rendering=\"crispEdges\">\n");
        for (var row = 0; row < cells.Length; row++)
        {
            for (var column = 0; column < Columns; column++)
            {
                var cell = new Box(box.Left + (column * width), box.Top + (FromTop(row) * height), width, height);
                var known = value.Shows(cells[row][column]);
                var share = Bar.Share(cells[row][column]);
                svg.Rectangle(cell, known ? Colours.Hex(share) : Palette.Missing);
                if (size >= 7 && Text?.Invoke(row, column) is { Length: > 0 } text)
                {
                    var ink = known ? Colours.InkOn(share) : Palette.Ink;
                    svg.Text(text, cell.Left + (width / 2), cell.Top + (height / 2), size: size, colour: ink);
                }
            }
        }

        svg.Append("</g>\n");
    }

    // Too many cells for a shape each: a pixel each.
    private void DrawPicture(StringBuilder svg, Box box)
    {
        var colours = new int[Levels + 1];
        for (var level = 0; level < Levels; level++)
        {
            colours[level] = Colours.At(level / (Levels - 1.0));
        }

        colours[Levels] = Convert.ToInt32(Palette.Missing[1..], 16);
        var bar = Bar;
        var pixels = new byte[cells.Length][];
        for (var row = 0; row < cells.Length; row++)
        {
            var line = pixels[FromTop(row)] = new byte[Columns];
            for (var column = 0; column < line.Length; column++)
            {
                var cell = cells[row][column];
                var level = value.Shows(cell) ? Math.Clamp(bar.Share(cell), 0, 1) * (Levels - 1) : Levels;
                line[column] = (byte)(level + 0.5);
            }
        }

        svg.Append("<image").Place(box)
            .Attribute("preserveAspectRatio", "none")
            .Attribute("image-rendering", "optimizeSpeed").Attribute("style", "image-rendering:pixelated")
            .Append(" xlink:href=\"data:image/png;base64,").Append(Convert.ToBase64String(Png.Encode(pixels, colours)))
            .Append("\"/>\n");
    }
}
