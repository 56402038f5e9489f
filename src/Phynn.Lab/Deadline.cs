namespace Phynn.Lab;

/// <summary>Puts a time limit on a blocking call that has none of its own.</summary>
internal static class Deadline
{
    /// <summary>
    /// Runs <paramref name="work"/> on a thread of its own. After a <see cref="TimeoutException"/> or a cancellation it
    /// is still running: the caller ends it by closing whatever it waits on.
    /// </summary>
    public static void Run(Action work, TimeSpan limit, CancellationToken cancellation)
    {
        var task = Task.Factory.StartNew(
            work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        if (Task.WaitAny([task], (int)limit.TotalMilliseconds, cancellation) < 0)
        {
            throw new TimeoutException();
        }

        task.GetAwaiter().GetResult();
    }
}
