using System.Text;

namespace Phynn.Reports;

/// <summary>How a verdict is marked: by a sign as well as a colour.</summary>
internal enum Tone
{
    Plain,
    Good,
    Bad,
    Unsure,
}

/// <summary>A table's cell. A string or a label becomes one by itself.</summary>
internal sealed record Cell(Label Text, Tone Tone = Tone.Plain)
{
    /// <summary>The title of a section of the same page, to which the cell links.</summary>
    public string? Section { get; init; }

    public static implicit operator Cell(string text) => new(text);

    public static implicit operator Cell(Label text) => new(text);
}

/// <summary>Rows of text. A column of numbers is set flush right.</summary>
/// <param name="header">The columns' titles, or none for a plain list of names and values.</param>
internal sealed class Table(params Label[] header)
{
    private static readonly string[] ToneClasses = ["", " good", " bad", " unsure"];

    private readonly List<Cell[]> rows = [];

    public Label? Caption { get; init; }

    public Table Row(params Cell[] cells)
    {
        rows.Add(cells);
        return this;
    }

    public void AppendHtml(StringBuilder html)
    {
        html.Append("<div class=\"scroll\"><table>");
        if (Caption is not null)
        {
            html.AppendElement("caption", Caption);
        }

        var classes = new string[header.Length];
        html.Append(header.Length > 0 ? "<thead><tr>" : "");
        for (var column = 0; column < header.Length; column++)
        {
            classes[column] = column > 0 && HoldsNumbers(column) ? "number" : "text";
            html.AppendElement("th", header[column], $" scope=\"col\" class=\"{classes[column]}\"");
        }

        html.Append(header.Length > 0 ? "</tr></thead>\n<tbody>\n" : "<tbody class=\"facts\">\n");
        foreach (var row in rows)
        {
            html.Append("<tr>");
            for (var column = 0; column < row.Length; column++)
            {
                var cell = row[column];
                var kind = (column < classes.Length ? classes[column] : "text") + ToneClasses[(int)cell.Tone];
                _ = cell.Section is null
                    ? html.AppendElement("td", cell.Text, $" class=\"{kind}\"")
                    : html.Append("<td").Attribute("class", kind).Append('>')
                        .AppendElement("a", cell.Text, $" href=\"#{Markup.Slug(cell.Section)}\"").Append("</td>");
            }

            html.Append("</tr>\n");
        }

        html.Append("</tbody></table></div>\n");
    }

    private bool HoldsNumbers(int column)
    {
        foreach (var row in rows)
        {
            var text = column < row.Length ? row[column].Text.ToString().TrimStart('-', '−', '–', '+', '.') : "";
            if (text.Length > 24 || (text.Length > 0 && !char.IsAsciiDigit(text[0])))
            {
                return false;
            }
        }

        return true;
    }
}
