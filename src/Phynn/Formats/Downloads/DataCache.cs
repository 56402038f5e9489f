using System.Security.Cryptography;
using Phynn.Formats.Sources;

namespace Phynn.Formats.Downloads;

/// <summary>
/// The folder of downloaded data sets. A set counts as there once its list of checksums is, which is written last.
/// </summary>
internal sealed class DataCache(string root)
{
    private const string ChecksumFile = ".sha256";

    public static DataCache OfUser()
    {
        static string? Variable(string name) =>
            Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
        static string Special(Environment.SpecialFolder folder) =>
            Environment.GetFolderPath(folder, Environment.SpecialFolderOption.DoNotVerify);

        var home = Special(Environment.SpecialFolder.UserProfile);
        var caches = OperatingSystem.IsWindows() ? Special(Environment.SpecialFolder.LocalApplicationData)
            : OperatingSystem.IsMacOS() ? Path.Combine(home, "Library", "Caches")
            : Variable("XDG_CACHE_HOME") ?? Path.Combine(home, ".cache");
        return new DataCache(Variable("PHYNN_CACHE") ?? Path.Combine(caches, "phynn"));
    }

    public static string Sha256(Stream stream) => Convert.ToHexStringLower(SHA256.HashData(stream));

    public string FolderOf(string name) => Path.Combine(root, name);

    public bool Has(string name) => File.Exists(ListOf(name));

    /// <summary>The folder of a set that has been downloaded. This never downloads.</summary>
    public string Require(string name) => Has(name)
        ? FolderOf(name)
        : throw new InputException(
            $"{name} has not been downloaded to {FolderOf(name)}. "
            + $"Run 'phynn data get {name}', or give the path of your copy.");

    /// <summary>Whether the set is there, and every file is as it was when it was downloaded.</summary>
    public bool IsIntact(string name) => Has(name) && File.ReadAllText(ListOf(name)) == Checksums(name);

    public void MarkIncomplete(string name)
    {
        Directory.CreateDirectory(FolderOf(name));
        File.Delete(ListOf(name));
    }

    public void MarkComplete(string name) => AtomicFile.WriteText(ListOf(name), Checksums(name));

    private string ListOf(string name) => Path.Combine(FolderOf(name), ChecksumFile);

    private string Checksums(string name) => string.Concat(Folder.Files(FolderOf(name), deep: true).Select(path =>
    {
        using var file = File.OpenRead(path);
        return $"{Sha256(file)}  {Path.GetRelativePath(FolderOf(name), path)}\n";
    }));
}
