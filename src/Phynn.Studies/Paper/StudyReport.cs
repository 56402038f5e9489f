using System.Text;
using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>
/// Sets our results beside the paper's: as report.html, and as report.md with its figures as SVG files.
/// </summary>
internal static class StudyReport
{
    private const string Paper =
        "Sunada, Niiyama, Kanno, Nogami, Röhm, Awano and Uchida, “Blending optimal control and biologically plausible "
        + "learning for noise-robust physical neural networks”";

    private const string QuickNote =
        "This was a quick run: a few epochs of one seed, with the built-in 8×8 digits for any images. It shows that "
        + "each study works. Its numbers cannot be compared with the paper's, so it gives no verdicts.";

    public static string Words(Verdict verdict) => verdict switch
    {
        Verdict.Reproduced => "reproduced",
        Verdict.Higher => "higher",
        Verdict.PartlyReproduced => "partly reproduced",
        Verdict.NotReproduced => "not reproduced",
        Verdict.Unfinished => "unfinished",
        _ => "–",
    };

    public static void Write(string folder, IReadOnlyList<Evidence> studies, bool quick)
    {
        var page = new Page("Reproducing the paper", Paper);
        var markdown = new StringBuilder();
        page.Paragraph("Everything here is simulated, and the experiment is run on an emulated bench. "
            + "Our figures are the mean ± the standard deviation over seeds. Runs \"as published\" have the paper's "
            + "grid and protocol. \"Coarse\" ones have fewer steps and epochs and higher rates, and show a trend.");
        if (Versions.Warning(studies.SelectMany(study => study.Runs)) is { } warning)
        {
            page.Note(warning, Tone.Unsure);
            markdown.Append(Wrap(warning)).Append("\n\n");
        }

        if (quick)
        {
            page.Note(QuickNote, Tone.Unsure);
            markdown.Append(QuickNote).Append("\n\n");
        }
        else
        {
            AddOverview(page, markdown, studies);
        }

        foreach (var evidence in studies)
        {
            AddStudy(page, markdown, evidence, quick);
        }

        page.Save(Path.Combine(folder, "report.html"));
        page.SaveFigures(Path.Combine(folder, "figures"));
        AtomicFile.WriteText(Path.Combine(folder, "report.md"), markdown.ToString().TrimEnd() + "\n");
    }

    private static void AddOverview(Page page, StringBuilder markdown, IReadOnlyList<Evidence> studies)
    {
        var table = new Table("Study", "Name", "Claims that hold", "Verdict");
        markdown.Append(Header("Study", "Name", "Claims that hold", "Verdict"));
        foreach (var evidence in studies)
        {
            var study = evidence.Study;
            var count = $"{evidence.Holding} of {evidence.Claims.Count(claim => claim.Verdict != Verdict.None)}";
            table.Row(new Cell(study.Title) { Section = study.Title }, study.Name, count, Marked(evidence.Verdict));
            var link = $"[{study.Title}](#{Markup.Slug(study.Title)})";
            markdown.Append(Row(link, $"`{study.Name}`", count, Words(evidence.Verdict)));
        }

        page.Add(table);
        markdown.Append('\n');
    }

    private static void AddStudy(Page page, StringBuilder markdown, Evidence evidence, bool quick)
    {
        var study = evidence.Study;
        var method = $"{study.Method} {evidence.Protocol()}";
        string[] titles = quick ? ["", "Published", "Quick run"] : ["", "Published", "Ours", "Test", "Verdict"];
        var table = new Table([.. titles.Select(title => (Label)title)]);
        markdown.Append("### ").Append(study.Title).Append("\n\n").Append(Wrap(method)).Append("\n\n")
            .Append(Header(titles));
        foreach (var (claim, verdict) in evidence.Claims)
        {
            Cell[] cells = [claim.Subject, claim.Published, claim.Ours, claim.Test, Marked(verdict)];
            table.Row(cells[..titles.Length]);
            markdown.Append(Row([.. cells[..titles.Length].Select(cell => cell.Text.ToString())]));
        }

        page.Section(study.Title).Paragraph(method).Add(table);
        markdown.Append('\n');
        foreach (var figure in evidence.HasResults ? study.Figures(evidence) : [])
        {
            page.Add(figure);
            markdown.Append("![").Append(figure.Name).Append("](figures/").Append(Markup.Slug(figure.Name))
                .Append(".svg)\n\n")
                .Append(Wrap(figure.Caption.ToString())).Append("\n\n");
        }
    }

    private static Cell Marked(Verdict verdict) => new(Words(verdict), verdict switch
    {
        Verdict.Reproduced or Verdict.Higher => Tone.Good,
        Verdict.NotReproduced => Tone.Bad,
        Verdict.None => Tone.Plain,
        _ => Tone.Unsure,
    });

    private static string Header(params string[] titles) => Row(titles) + Row([.. titles.Select(_ => "---")]);

    private static string Row(params string[] cells) => $"| {string.Join(" | ", cells)} |\n".Replace("*", @"\*");

    private static string Wrap(string paragraph)
    {
        const int Width = 118;
        var lines = new List<string>();
        foreach (var word in paragraph.Replace("*", @"\*").Split(' '))
        {
            if (lines.Count > 0 && lines[^1].Length + word.Length < Width)
            {
                lines[^1] += $" {word}";
            }
            else
            {
                lines.Add(word);
            }
        }

        return string.Join('\n', lines);
    }
}
