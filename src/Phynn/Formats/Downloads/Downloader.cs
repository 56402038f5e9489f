using System.IO.Compression;
using System.Net;
using System.Net.Http.Headers;
using Phynn.Formats.Readers;

namespace Phynn.Formats.Downloads;

/// <summary>Fetches a data set into the cache. No file takes its name there until its checksum is right.</summary>
internal sealed class Downloader(DataCache cache)
{
    private const int Attempts = 4;

    /// <summary>Is told the bytes so far, of the whole set.</summary>
    public Action<long> Progress { get; init; } = _ => { };

    /// <summary>Is told which address is being tried, and why one failed.</summary>
    public Action<string> Log { get; init; } = _ => { };

    /// <summary>How long a server may stay silent.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Returns false if the set was already there and intact.</summary>
    public bool Get(Download download, CancellationToken cancellation)
    {
        Uri[] mirrors = [.. download.Mirrors.Select(Address)];
        if (cache.IsIntact(download.Name))
        {
            return false;
        }

        cache.MarkIncomplete(download.Name);
        var folder = cache.FolderOf(download.Name);
        var done = 0L;
        foreach (var file in download.Files)
        {
            var path = Path.Combine(folder, file.Name);
            if (!IsIntact(path, file))
            {
                AtomicFile.Write(path, stream => FromAny(mirrors, file, stream, done, folder, cancellation));
            }

            if (file.Name.EndsWith(".tar.gz", StringComparison.Ordinal))
            {
                TarArchive.Unpack(path, folder, cancellation);
                File.Delete(path);
            }

            done += file.Bytes;
        }

        cache.MarkComplete(download.Name);
        return true;
    }

    private static Uri Address(string mirror) =>
        Uri.TryCreate(mirror.TrimEnd('/') + "/", UriKind.Absolute, out var address)
            && address.Scheme is "http" or "https"
            ? address
            : throw new InputException(
                $"--mirror: {Quoted.Text(mirror)} is not a web address. Start it with https://.");

    private static bool IsIntact(string path, RemoteFile file)
    {
        using var stream = File.Exists(path) ? File.OpenRead(path) : null;
        return stream is not null && Fault(stream, file) is null;
    }

    private static string? Fault(Stream stream, RemoteFile file)
    {
        stream.Position = 0;
        if (DataCache.Sha256(stream) == file.Sha256 || HasSameContent(stream, file))
        {
            return null;
        }

        stream.Position = 0;
        var head = new byte[512];
        return FileKinds.IsWebPage(head.AsSpan(0, stream.Read(head)))
            ? "it sent a web page in place of the file"
            : $"its {MemoryLimit.Describe(stream.Length)} have the wrong checksum";
    }

    private static bool HasSameContent(Stream stream, RemoteFile file)
    {
        stream.Position = 0;
        var total = 0L;
        var content = new WatchedStream(new GZipStream(stream, CompressionMode.Decompress, leaveOpen: true), block =>
        {
            if ((total += block.Length) > 10 * file.Bytes)
            {
                throw new InvalidDataException();
            }
        });
        try
        {
            return file.ContentSha256 is not null && DataCache.Sha256(content) == file.ContentSha256
                && DataFile.StatedLength(stream) == total;
        }
        catch (InvalidDataException)
        {
            return false;
        }
        finally
        {
            content.Dispose();
        }
    }

    private void FromAny(
        Uri[] mirrors, RemoteFile file, Stream stream, long done, string folder, CancellationToken cancellation)
    {
        List<string> failures = [];
        foreach (var address in mirrors.Select(mirror => new Uri(mirror, file.Name)))
        {
            Log($"Fetching {address}");
            stream.SetLength(0);
            if ((Fetch(address, file, stream, done, cancellation) ?? Fault(stream, file)) is not { } fault)
            {
                return;
            }

            failures.Add($"{address}: {fault}.");
            Log($"  failed: {fault}");
        }

        throw new RunException(
            $"{file.Name} could not be downloaded.\n  {string.Join("\n  ", failures)}\n"
            + "Check the connection and try again, name another server with --mirror, "
            + $"or put the file in {folder} and run this again.");
    }

    // Returns what went wrong, or null. A connection that is cut is taken up where it broke off.
    private string? Fetch(Uri address, RemoteFile file, Stream stream, long done, CancellationToken cancellation)
    {
        using var client =
            new HttpClient(new SocketsHttpHandler { UseProxy = !address.IsLoopback, MaxAutomaticRedirections = 10 });
        client.DefaultRequestHeaders.UserAgent.ParseAdd("phynn");
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return Receive(client, address, file, stream, done, cancellation).GetAwaiter().GetResult();
            }
            catch (Exception error) when (IsOfTheNetwork(error) && !cancellation.IsCancellationRequested)
            {
                if (attempt == Attempts || stream.Length == 0)
                {
                    return error is OperationCanceledException ? "it did not answer in time"
                        : stream.Length > 0 ? $"the connection was cut after {MemoryLimit.Describe(stream.Length)}"
                        : error.GetBaseException().Message.TrimEnd('.');
                }
            }
        }
    }

    // A full disk is an IOException too, but no other mirror would mend it.
    private static bool IsOfTheNetwork(Exception error) =>
        error is HttpRequestException or HttpIOException or OperationCanceledException
            or IOException { InnerException: System.Net.Sockets.SocketException };

    private async Task<string?> Receive(
        HttpClient client, Uri address, RemoteFile file, Stream stream, long done, CancellationToken cancellation)
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        silence.CancelAfter(Patience);
        using var request = new HttpRequestMessage(HttpMethod.Get, address);
        request.Headers.Range = stream.Length > 0 ? new RangeHeaderValue(stream.Length, null) : null;
        using var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, silence.Token)
            .ConfigureAwait(false);
        if (!response.IsSuccessStatusCode)
        {
            return $"it answered {(int)response.StatusCode} ({response.StatusCode})";
        }

        if (response.StatusCode != HttpStatusCode.PartialContent)
        {
            stream.SetLength(0);
        }

        using var body = await response.Content.ReadAsStreamAsync(silence.Token).ConfigureAwait(false);
        var block = new byte[1 << 16];
        while (await body.ReadAsync(block, silence.Token).ConfigureAwait(false) is > 0 and var count)
        {
            stream.Write(block, 0, count);
            if (stream.Position > (2 * file.Bytes) + (1 << 20))
            {
                return $"it sent far more than the file's {MemoryLimit.Describe(file.Bytes)}";
            }

            silence.CancelAfter(Patience);
            Progress(done + Math.Min(stream.Position, file.Bytes));
        }

        return null;
    }
}
