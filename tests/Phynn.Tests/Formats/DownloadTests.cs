using System.Formats.Tar;
using System.Security.Cryptography;
using Phynn.Formats.Downloads;
using static Phynn.Testing.LoopbackWebServer;

namespace Phynn.Tests.Formats;

public sealed class DownloadTests : DataTest
{
    private static readonly byte[] Content = [.. Enumerable.Range(0, 5000).Select(i => (byte)(i * i / 7))];

    private DataCache Cache => new(Files["cache"]);

    private string Saved => Files["cache/set/file.gz"];

    [Fact]
    public void A_redirect_is_followed_and_a_second_get_asks_for_nothing()
    {
        using var server = new LoopbackWebServer((path, _) =>
            path == "/moved" ? Response(Content) : Response([], "302 Found", "Location: /moved\r\n"));
        var progress = 0L;
        var download = Of(Content, server, "a");

        Refused(() => Cache.Require("set"), "phynn data get set");
        Assert.True(new Downloader(Cache) { Progress = bytes => progress = bytes }.Get(download, default));
        Assert.False(Get(download));
        Assert.Equal(Content, File.ReadAllBytes(Path.Combine(Cache.Require("set"), "file.gz")));
        Assert.Equal(["/a/file.gz", "/moved"], server.Requests);
        Assert.Equal(Content.Length, progress);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_cut_connection_is_taken_up_again(bool servesRanges)
    {
        using var server = new LoopbackWebServer((_, from) =>
            from == 0
                ? Response(Content)[..2000]
                : servesRanges ? Response(Content[from..], "206 Partial Content") : Response(Content));

        Get(Of(Content, server, "a"));

        Assert.Equal(Content, File.ReadAllBytes(Saved));
    }

    [Theory]
    [InlineData("page", "a web page in place of the file")]
    [InlineData("gone", "404")]
    [InlineData("cut", "the connection was cut")]
    [InlineData("wrong", "wrong checksum")]
    [InlineData("endless", "far more than")]
    [InlineData("loop", "302")]
    [InlineData("silent", "did not answer in time")]
    public void A_bad_mirror_leaves_nothing_behind_and_gives_way_to_the_next(string mirror, string cause)
    {
        using var server = new LoopbackWebServer((path, _) => path.Split('/')[1] switch
        {
            "page" => Response("<!DOCTYPE html><p>Please sign in"u8.ToArray()),
            "gone" => Response([], "404 Not Found"),
            "cut" => Response(Content)[..2000],
            "wrong" => Response([.. Content.Reverse()]),
            "endless" => Response(new byte[2 << 20]),
            "loop" => Response([], "302 Found", $"Location: {path}\r\n"),
            "silent" => null,
            _ => Response(Content),
        });
        var impatient = new Downloader(Cache) { Patience = TimeSpan.FromSeconds(mirror == "silent" ? 0.2 : 30) };

        var error = Assert.Throws<RunException>(() => impatient.Get(Of(Content, server, mirror), default));

        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFileSystemEntries(Cache.FolderOf("set")));
        Get(Of(Content, server, mirror == "silent" ? "gone" : mirror, "good"));
        Assert.Equal(Content, File.ReadAllBytes(Saved));
    }

    [Fact]
    public void A_file_damaged_in_the_cache_is_fetched_again()
    {
        using var server = new LoopbackWebServer((_, _) => Response(Content));
        Get(Of(Content, server, "a"));
        File.WriteAllBytes(Saved, Content[..100]);

        Assert.True(Get(Of(Content, server, "a")));
        Assert.Equal(Content, File.ReadAllBytes(Saved));
    }

    [Fact]
    public void A_copy_that_was_gzipped_again_passes_by_its_content()
    {
        using var server = new LoopbackWebServer((_, _) => Response(Gzip(Content)));

        Get(new Download("set", [server.Address], [new RemoteFile("file.gz", 1000, Sha256([]), Sha256(Content))]));

        Assert.Equal(Gzip(Content), File.ReadAllBytes(Saved));
    }

    [Fact]
    public void An_archive_is_unpacked()
    {
        GetArchive(
            new UstarTarEntry(TarEntryType.RegularFile, "inner/batch.bin") { DataStream = new MemoryStream(Content) });

        Assert.Equal(Content, File.ReadAllBytes(Path.Combine(Cache.Require("set"), "inner", "batch.bin")));
    }

    [Theory]
    [InlineData("../outside")]
    [InlineData("inner/../../set-outside")]
    [InlineData("..\\outside")]
    [InlineData("absolute")]
    [InlineData("link")]
    public void An_archive_whose_paths_leave_its_folder_is_refused(string name)
    {
        var entry = name == "link"
            ? new PaxTarEntry(TarEntryType.SymbolicLink, name) { LinkName = ".." }
            : new PaxTarEntry(TarEntryType.RegularFile, name == "absolute" ? Files["outside"] : name);

        Assert.Contains(
            "leaves its folder",
            Assert.Throws<RunException>(() => GetArchive(entry)).Message,
            StringComparison.Ordinal);
        Assert.Equal(
            ["set.tar.gz"], Directory.GetFiles(Files.Path, "*", SearchOption.AllDirectories).Select(Path.GetFileName));
    }

    [Fact]
    public void A_program_downloads_by_name_from_its_own_mirror_and_hears_how_it_goes()
    {
        using var server = new LoopbackWebServer((_, _) => Response(Content));
        var heard = new Heard();
        var options = new DownloadOptions { Mirrors = [server.Address], Listener = heard };
        var usual = Environment.GetEnvironmentVariable("PHYNN_CACHE");
        Environment.SetEnvironmentVariable("PHYNN_CACHE", Files["cache"]);
        try
        {
            Assert.Contains("checksum", Assert.Throws<RunException>(() => Dataset.Download("mnist", options)).Message);
            Assert.Contains(heard, line => line.StartsWith("5 kB of 11.6 MB", StringComparison.Ordinal));
            Assert.Contains(heard, line => line.Contains(server.Address, StringComparison.Ordinal));

            Cache.MarkComplete("mnist");

            Assert.Equal(
                new DownloadResult { Folder = Cache.FolderOf("mnist"), WasCached = true },
                Dataset.Download("mnist", options));
        }
        finally
        {
            Environment.SetEnvironmentVariable("PHYNN_CACHE", usual);
        }
    }

    private static string Sha256(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    private static Download Of(byte[] content, LoopbackWebServer server, params string[] mirrors) => new(
        "set", [.. mirrors.Select(mirror => $"{server.Address}/{mirror}")],
        [new RemoteFile("file.gz", content.Length, Sha256(content))]);

    private bool Get(Download download) => new Downloader(Cache).Get(download, default);

    private void GetArchive(TarEntry entry)
    {
        using var tar = new MemoryStream();
        using (var writer = new TarWriter(tar))
        {
            writer.WriteEntry(entry);
        }

        var archive = Gzip(tar.ToArray());
        using var server = new LoopbackWebServer((_, _) => Response(archive));
        Get(new Download("set", [server.Address], [new RemoteFile("set.tar.gz", archive.Length, Sha256(archive))]));
    }

    private sealed class Heard : List<string>, IListener
    {
        public void Notice(string text) => Add(text);

        public void Status(string text) => Add(text);

        public void Progress(double share, string text) => Add(text);
    }
}
