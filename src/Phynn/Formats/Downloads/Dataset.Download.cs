using Phynn.Formats.Downloads;
using Published = Phynn.Formats.Downloads.Download;

namespace Phynn;

/// <summary>Where a data set is fetched from, and who hears of it.</summary>
public sealed record DownloadOptions
{
    /// <summary>Web folders to fetch the files from, in place of the usual ones.</summary>
    public IReadOnlyList<string> Mirrors { get; init; } = [];

    /// <summary>Hears which address is tried, and how far the download has come.</summary>
    public IListener? Listener { get; init; }
}

/// <summary>A data set in the cache.</summary>
public sealed record DownloadResult
{
    /// <summary>The folder that holds its files.</summary>
    public required string Folder { get; init; }

    /// <summary>Whether it was there already and intact, so that nothing was fetched.</summary>
    public required bool WasCached { get; init; }
}

public sealed partial class Dataset
{
    /// <summary>Downloads a data set to the user's cache, after which <see cref="Load"/> reads it by name.</summary>
    /// <param name="name"><c>mnist</c>, <c>fashion-mnist</c> or <c>cifar-10</c>.</param>
    /// <param name="options">Other mirrors, and the listener.</param>
    /// <param name="cancellation">Stops the download. Files that are whole are kept.</param>
    /// <exception cref="InputException">There is no such download, or a mirror is no web address.</exception>
    /// <exception cref="RunException">No mirror gave a file with the right checksum.</exception>
    public static DownloadResult Download(
        string name,
        DownloadOptions? options = null,
        CancellationToken cancellation = default)
    {
        var download = Published.Named(name);
        download = options?.Mirrors is { Count: > 0 } mirrors ? download with { Mirrors = mirrors } : download;
        var (cache, listener) = (DataCache.OfUser(), options?.Listener ?? StandardError.Listener);
        var downloader = new Downloader(cache)
        {
            Log = listener.Status,
            Progress = bytes => listener.Progress(
                (double)bytes / download.Bytes,
                $"{MemoryLimit.Describe(bytes)} of {MemoryLimit.Describe(download.Bytes)}"),
        };
        var fetched = downloader.Get(download, cancellation);
        return new DownloadResult { Folder = cache.FolderOf(name), WasCached = !fetched };
    }
}
