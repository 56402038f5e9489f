namespace Phynn.Experiments;

/// <summary>The rows of the key table for [device].</summary>
internal static class DeviceKeys
{
    public static IReadOnlyList<Key> All { get; } = [];
}
