using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Phynn.Cli.Tests.Reports;

public class BrowserTests
{
    // The labels that leave their picture or lie on one another. Slanted ones have boxes much larger than they are.
    private const string MisplacedText = """
        () => [...document.querySelectorAll('svg')].flatMap(svg => {
            const frame = svg.getBoundingClientRect();
            const texts = [...svg.querySelectorAll('text')].map(text => ({
                name: text.textContent,
                box: text.getBoundingClientRect(),
                slanted: /rotate\(-45/.test(text.getAttribute('transform')),
            }));
            const outside = ({ box }) => box.left < frame.left - 2 || box.right > frame.right + 2
                || box.top < frame.top - 2 || box.bottom > frame.bottom + 2;
            const overlap = (a, b) => a !== b && !a.slanted && !b.slanted
                && Math.min(a.box.right, b.box.right) - Math.max(a.box.left, b.box.left) > 3
                && Math.min(a.box.bottom, b.box.bottom) - Math.max(a.box.top, b.box.top) > 3;
            return texts.filter(a => outside(a) || texts.some(b => overlap(a, b))).map(a => a.name);
        })
        """;

    private const string LabelWidths = "[...document.querySelectorAll('text')].map(text => text.getBBox().width)";

    // The generic names serve where DejaVu is not installed.
    private static readonly string[] Fonts =
        ["'DejaVu Sans', sans-serif", "'DejaVu Serif', serif", "'DejaVu Sans Mono', monospace"];

    [SkippableFact]
    public async Task Labels_keep_their_places_and_widths_in_any_font()
    {
        await using var browser = await Chromium.Start();
        using var folder = new TemporaryFolder();
        var page = await browser.NewPageAsync();
        await page.SetViewportAsync(new ViewPortOptions { Width = 1280, Height = 800 });
        await page.GoToAsync(new Uri(Path.Combine(SmallRuns.TrainOnHostileNames(folder), "report.html")).AbsoluteUri);
        var widths = await page.EvaluateExpressionAsync<double[]>(LabelWidths);
        var linkWidths = new List<double>();

        foreach (var font in Fonts)
        {
            await page.AddStyleTagAsync(new AddTagOptions { Content = $"svg, a {{ font-family: {font}; }}" });

            Assert.Empty(await page.EvaluateFunctionAsync<string[]>(MisplacedText));

            // A letter's ink may pass the end of its label a little.
            Near.Equal(widths, await page.EvaluateExpressionAsync<double[]>(LabelWidths), 3, font);
            linkWidths.Add(await page.EvaluateExpressionAsync<double>(
                "document.querySelector('a').getBoundingClientRect().width"));
        }

        // Text outside the figures shows that the fonts do differ.
        Assert.Distinct(linkWidths);
    }

    [SkippableFact]
    public async Task A_report_works_offline_in_a_wide_and_a_narrow_window_and_its_figures_can_be_saved()
    {
        await using var browser = await Chromium.Start();
        using var folder = new TemporaryFolder();
        var report = new Uri(Path.Combine(SmallRuns.TrainOnHostileNames(folder), "report.html")).AbsoluteUri;
        var page = await browser.NewPageAsync();
        var complaints = new ConcurrentQueue<string>();
        var requests = new ConcurrentQueue<string>();
        page.Console += (_, message) => complaints.Enqueue(message.Message.Text);
        page.Request += (_, request) => requests.Enqueue(request.Request.Url);

        await page.GoToAsync(report);

        Assert.Empty(complaints);
        Assert.Equal([report], requests.Where(url => !url.StartsWith("data:", StringComparison.Ordinal)));
        Assert.Empty(await page.QuerySelectorAllAsync("script, img, [onerror]"));
        var text = await page.EvaluateExpressionAsync<string>("document.body.textContent");
        Assert.All(SmallRuns.HostileClasses, name => Assert.Contains(name, text, StringComparison.Ordinal));

        foreach (var (width, columns) in new[] { (1280, 2), (360, 1) })
        {
            await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 800 });
            Assert.InRange(await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 1, width);
            Assert.Empty(await page.EvaluateFunctionAsync<string[]>(MisplacedText));
            Assert.Equal(columns, await page.EvaluateExpressionAsync<int>(
                "new Set([...document.querySelectorAll('figure')].map(figure => figure.offsetLeft)).size"));
        }

        var saved = await Download(browser, page, folder, "confusion-matrix.svg");
        await page.GoToAsync(new Uri(saved).AbsoluteUri);
        Assert.Equal("svg", await page.EvaluateExpressionAsync<string>("document.documentElement.localName"));
        text = await page.EvaluateExpressionAsync<string>("document.documentElement.textContent");
        Assert.Contains("True class", text, StringComparison.Ordinal);
        Assert.Empty(await page.EvaluateFunctionAsync<string[]>(MisplacedText));
    }

    private static async Task<string> Download(IBrowser browser, IPage page, TemporaryFolder folder, string name)
    {
        var session = await browser.CreateCDPSessionAsync();
        await session.SendAsync("Browser.setDownloadBehavior", new { behavior = "allow", downloadPath = folder.Path });
        await page.ClickAsync($"a[download='{name}']");
        for (var tries = 0; tries < 1200 && new FileInfo(folder[name]) is not { Exists: true, Length: > 0 }; tries++)
        {
            await Task.Delay(50);
        }

        return folder[name];
    }
}
