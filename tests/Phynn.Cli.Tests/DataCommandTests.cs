namespace Phynn.Cli.Tests;

public sealed class DataCommandTests
{
    private const string Table = "id;mass;size;kind\n1;1,5;2;a\n2;2,5;3;a\n3;3,5;4;a\n4;4,5;5;b\n5;5,5;6;b\n";

    [Fact]
    public void Show_says_how_a_file_was_read()
    {
        using var folder = new TemporaryFolder();

        var shown = PhynnCommand.Run("data", "show", folder.Write("a.csv", Table)).Succeeded();

        Assert.StartsWith(
            """
            format     text, separated by semicolons, with decimal commas
            rows       5
            features   2: 'mass', 'size'
            target     'kind'
            task       classification
            classes    2: 'a' (3), 'b' (2)
            """,
            shown.Output,
            StringComparison.Ordinal);
        Assert.Contains("left out column 'id'", shown.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Show_tells_the_ends_of_a_narrow_range_apart()
    {
        using var folder = new TemporaryFolder();
        var path = folder.Write("a.csv", "x,y\n0.5,1550.0001\n0.1,1549.9995\n0.7,1550.0005\n");

        var shown = PhynnCommand.Run("data", "show", path, "--test", path).Succeeded();

        Assert.Contains("targets    from 1549.9995 to 1550.0005 in", shown.Output, StringComparison.Ordinal);
        Assert.Contains("last digits, from 1549.9995 to 1550.0005", shown.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Show_takes_the_options_of_training()
    {
        using var folder = new TemporaryFolder();
        var path = folder.Write("a.csv", Table);

        var json = PhynnCommand.Run(
            "data", "show", path, "--test", path, "--target", "mass", "--set", "ignore=size", "--json").Json;

        Assert.Equal("regression", json.GetProperty("task").GetString());
        Assert.Equal("[\"kind\"]", json.GetProperty("columns").GetRawText());
        Assert.Equal(5, json.GetProperty("test_examples").GetInt32());
    }

    [Fact]
    public void Show_tells_and_draws_the_time_the_channels_and_the_series()
    {
        using var folder = new TemporaryFolder();
        var rows = Enumerable.Range(0, 70).Select(k => $"{k / 40},{k % 40 * 2},{k * k % 7}.5,{k * k % 11}.5\n");
        var path = folder.Write("a.csv", "run,time,<u>,y\n" + string.Concat(rows));

        var shown = PhynnCommand.Run("data", "show", path, "--plot", folder["a.svg"]).Succeeded();
        var json = PhynnCommand.Run("data", "show", path, "--json").Json;

        Assert.Contains(
            """
            time       'time', from 0 to 78, every 2
            series     2, of 30 to 40 rows
            channels   2: '<u>', 'y'
            """,
            shown.Output,
            StringComparison.Ordinal);
        Assert.Equal(2, json.GetProperty("time").GetProperty("interval").GetDouble());
        Assert.Equal("[40,30]", json.GetProperty("series_lengths").GetRawText());
        var texts = System.Xml.Linq.XDocument.Load(folder["a.svg"]).Descendants().Select(element => element.Value);
        Assert.Superset(new HashSet<string> { "<u>", "y", "time", "series 0", "series 1" }, texts.ToHashSet());
        PhynnCommand.Run("data", "show", "digits", "--plot", folder["b.svg"]).Refused("no series");
    }

    [Fact]
    public void Get_refuses_what_it_cannot_fetch()
    {
        PhynnCommand.Run("data", "get", "cifar10", "--mirror", "nowhere").Refused("Did you mean 'cifar-10'?");
        PhynnCommand.Run("data", "get", "digits").Refused("built in");
        PhynnCommand.Run("data", "get", "mnist", "--mirror", "nowhere").Refused("not a web address");
    }

    [Fact]
    public void A_failed_download_is_not_trusted_afterwards()
    {
        using var folder = new TemporaryFolder();
        using var server =
            new LoopbackWebServer((_, _) => LoopbackWebServer.Response("<html>Sign in</html>"u8.ToArray()));
        Environment.SetEnvironmentVariable("PHYNN_CACHE", folder.Path);
        try
        {
            PhynnCommand.Run("data", "get", "mnist", "--mirror", server.Address)
                .Failed("web page", "--mirror", folder["mnist"]);
            PhynnCommand.Run("data", "show", "mnist").Refused("phynn data get mnist");
        }
        finally
        {
            Environment.SetEnvironmentVariable("PHYNN_CACHE", null);
        }

        Assert.Equal(["/train-images-idx3-ubyte.gz"], server.Requests);
    }
}
