using System.Text;

namespace Phynn.Reports;

/// <summary>A large number at the top of a page, with what it measures.</summary>
internal sealed record Headline(string Value, Label Name);

/// <summary>
/// One HTML file that needs nothing else: it has no script and fetches nothing. Parts appear in the order in which they
/// are added.
/// </summary>
internal sealed class Page(string title, Label? subtitle = null)
{
    private readonly StringBuilder body = new();
    private readonly Dictionary<string, string> pictures = [];
    private bool amongFigures;

    public Page Section(string heading) =>
        Done(Next().AppendElement("h2", heading, $" id=\"{Markup.Slug(heading)}\""));

    public Page Paragraph(Label text) => Done(Next().AppendElement("p", text));

    /// <summary>A paragraph that stands out, such as a verdict or a warning.</summary>
    public Page Note(Label text, Tone tone = Tone.Plain) =>
        Done(Next().AppendElement("p", text, $" class=\"note {tone.ToString().ToLowerInvariant()}\""));

    /// <summary>Text in a fixed-width font. Given a summary, it is folded away under that.</summary>
    public Page Code(string text, string? summary = null) => Done(summary is null
        ? Next().AppendElement("pre", text.TrimEnd())
        : Next().Append("<details>").AppendElement("summary", summary).AppendElement("pre", text.TrimEnd())
            .Append("</details>"));

    public Page Headlines(params Headline[] headlines)
    {
        Next().Append("<div class=\"headlines\">");
        foreach (var headline in headlines)
        {
            body.Append("<p>").AppendElement("b", headline.Value).Append(' ').AppendElement("span", headline.Name)
                .Append("</p>");
        }

        return Done(body.Append("</div>"));
    }

    /// <summary>Adds a table. Given a summary, it is folded away under that.</summary>
    public Page Add(Table table, string? summary = null)
    {
        table.AppendHtml(summary is null ? Next() : Next().Append("<details>").AppendElement("summary", summary));
        return Done(body.Append(summary is null ? "" : "</details>"));
    }

    /// <summary>Adds a figure, with a link that saves it. Figures in a row stand in two columns.</summary>
    public Page Add(Figure figure)
    {
        var name = Markup.Slug(figure.Name);
        for (var copy = 2; pictures.ContainsKey(name); copy++)
        {
            name = $"{Markup.Slug(figure.Name)}-{Digits.Of(copy)}";
        }

        var svg = pictures[name] = figure.ToSvg(name);
        AmongFigures().Append(figure.Wide ? "<figure class=\"wide\">" : "<figure>")
            .Append("<div class=\"scroll\">").Append(svg).Append("</div><figcaption>")
            .AppendElement("b", figure.Name + ".").Append(' ').AppendElement("span", figure.Caption)
            .Append(" <a").Attribute("download", name + ".svg").Append(" href=\"data:image/svg+xml;base64,")
            .Append(Convert.ToBase64String(Encoding.UTF8.GetBytes(svg))).Append("\">Save as SVG</a>");
        return Done(body.Append("</figcaption></figure>"));
    }

    /// <summary>Adds a small table that takes the place of a figure in the two columns.</summary>
    public Page AddBesideFigures(Table table)
    {
        table.AppendHtml(AmongFigures());
        return this;
    }

    public string ToHtml()
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("page.css")!);
        var html = new StringBuilder(body.Length + 8192).Append("""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <link rel="icon" href="data:,">

            """);
        html.AppendElement("title", title).Append("\n<style>\n").Append(style.ReadToEnd())
            .Append("</style>\n</head>\n<body>\n<main>\n").AppendElement("h1", title);
        if (subtitle is not null)
        {
            html.AppendElement("p", subtitle, " class=\"subtitle\"");
        }

        return html.Append('\n').Append(body).Append(amongFigures ? "</div>\n" : "")
            .Append("</main>\n</body>\n</html>\n").ToString();
    }

    /// <summary>Whether this page has every note of one that was saved earlier.</summary>
    public bool HasNotesOf(string html)
    {
        var own = body.ToString();
        return html.Split("<p class=\"note ").Skip(1)
            .All(note => own.Contains(note.Split("</p>")[0] + "</p>", StringComparison.Ordinal));
    }

    public void Save(string path) => AtomicFile.WriteText(path, ToHtml());

    /// <summary>Writes each figure as an SVG file named after it, and returns how many there are.</summary>
    public int SaveFigures(string folder)
    {
        foreach (var (name, svg) in pictures)
        {
            AtomicFile.WriteText(Path.Combine(folder, name + ".svg"), svg);
        }

        return pictures.Count;
    }

    private StringBuilder AmongFigures()
    {
        body.Append(amongFigures ? "" : "<div class=\"figures\">\n");
        amongFigures = true;
        return body;
    }

    // Closes the grid of figures, if one is open.
    private StringBuilder Next()
    {
        body.Append(amongFigures ? "</div>\n" : "");
        amongFigures = false;
        return body;
    }

    private Page Done(StringBuilder html)
    {
        html.Append('\n');
        return this;
    }
}
