using System.Text.RegularExpressions;
using Phynn.Experiments;

namespace Phynn.Tests.Experiments;

/// <summary>The manual's tables of keys come from the declarations. PHYNN_UPDATE_DOCS=1 writes them again.</summary>
public sealed partial class KeyDocsTests
{
    [Theory]
    [InlineData("docs/experiments.md", false)]
    [InlineData("docs/lab.md", true)]
    public void The_manual_has_the_tables_that_the_keys_declare(string page, bool ofDevice)
    {
        var tables = Keys.All.Where(key => KeyNames.SectionOf(key.Path) == "device" == ofDevice)
            .GroupBy(key => key.Path.LastIndexOf('.') is > 0 and var dot ? $"[{key.Path[..dot]}]" : "the top level")
            .ToDictionary(table => table.Key, table => Table([.. table], withSection: ofDevice));
        if (!ofDevice)
        {
            tables["a declaration"] = Table(Keys.Fields, withSection: false);
        }

        var text = Repository.Read(page);
        Assert.Equal(tables.Keys.Order(), MarkedTable().Matches(text).Select(old => old.Groups["name"].Value).Order());
        var expected = MarkedTable().Replace(text, old => old.Groups["mark"].Value + tables[old.Groups["name"].Value]);
        if (Environment.GetEnvironmentVariable("PHYNN_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(Repository.PathOf(page), expected);
        }

        Assert.True(
            Repository.Read(page) == expected,
            $"{page} differs from the keys' declarations. Change those, and run this test with PHYNN_UPDATE_DOCS=1.");
    }

    private static string Table(IReadOnlyList<Key> keys, bool withSection)
    {
        var hasDefaults = keys.Any(key => (key.Default ?? key.Fallback) is not null);
        string Line(string name, string usual, string meaning) =>
            $"| {name} |{(hasDefaults ? $" {usual}".TrimEnd() + " |" : "")} {meaning} |\n";

        var rows = keys.Select(key => Line(
            $"`{(withSection ? key.Path : KeyNames.LastPart(key.Path))}`",
            key.Default is [>= 'a', ..] ? $"`{key.Default}`" : key.Default ?? key.Fallback ?? "",
            key.Meaning));
        return Line("key", "default", "meaning") + (hasDefaults ? "|---" : "") + "|---|---|\n" + string.Concat(rows);
    }

    [GeneratedRegex(@"(?<mark><!-- Generated from the keys of (?<name>.*)\. -->\n)(\|.*\n)*")]
    private static partial Regex MarkedTable();
}
