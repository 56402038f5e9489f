namespace Phynn.Experiments;

/// <summary>Paths as people write them in files, where no shell expands them.</summary>
internal static class UserPath
{
    /// <summary>A path that starts at <paramref name="folder"/>, or with ~ at the user's home.</summary>
    public static string Resolve(string folder, string path) => path is ['~', '/' or '\\', .. var rest]
        ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), rest)
        : Path.Combine(folder, path);

    /// <summary>Whether Windows would open a connection to reach the path, as for \\host\share.</summary>
    public static bool IsOnNetwork(string path) => path is ['\\' or '/', '\\' or '/' or '?', ..];
}
