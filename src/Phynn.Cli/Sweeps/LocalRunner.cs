using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Phynn.Cli.Terminal;

namespace Phynn.Cli.Sweeps;

/// <summary>Does the unfinished runs of a sweep on this machine, one on each core.</summary>
internal sealed class LocalRunner(TrialStore store, DataShelf shelf, bool keepModels, CommandContext context)
{
    private readonly ConcurrentDictionary<string, double> shares = [];
    private int ended;

    public void Run(IReadOnlyList<Trial> pending)
    {
        using var bar = new ProgressBar(context);

        // A timing needs the machine to itself, and a bench can do one thing at a time.
        var alone = pending.ToLookup(trial => trial.Probes.Cost || trial.Experiment.HasDevice);
        var fit = (int)Math.Clamp(0.7 * MemoryLimit.Available / Math.Max(shelf.LargestNeed, 1), 1, context.Threads);
        Run([.. alone[false]], fit, pending.Count, bar);
        Run([.. alone[true]], 1, pending.Count, bar);
    }

    private void Run(Trial[] trials, int atOnce, int total, ProgressBar bar)
    {
        atOnce = Math.Min(atOnce, trials.Length);
        var queue = new ConcurrentQueue<Trial>(trials);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation);
        ExceptionDispatchInfo? failure = null;
        var threads = Enumerable.Range(0, atOnce).Select(_ => new Thread(Work)).ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        failure?.Throw();

        void Work()
        {
            try
            {
                while (queue.TryDequeue(out var trial))
                {
                    stop.Token.ThrowIfCancellationRequested();
                    var share = new Share(this, trial, total, bar);
                    var outcome = Execute(trial, context.Threads / atOnce, share, stop.Token);
                    shares.TryRemove(trial.Id, out _);
                    bar.Line($"[{Interlocked.Increment(ref ended)}/{total}] {trial.Label}: {outcome}");
                }
            }
            catch (Exception fault)
            {
                // What no single run is to blame for, such as a full disk, ends them all.
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(fault), null);
                stop.Cancel();
            }
        }
    }

    private string Execute(Trial trial, int threads, Share progress, CancellationToken cancellation)
    {
        using var claim = store.Claim(trial.Id);
        if (claim is null || store.IsFinished(trial.Id))
        {
            return "left to another process";
        }

        var result = Attempt(trial, threads, progress, cancellation);
        store.Write(trial.Id, result);
        if (result.IsFinished && !keepModels)
        {
            store.DropRunFolder(trial.Id);
        }

        return result switch
        {
            { Status: TrialStatus.Diverged } => $"diverged: {result.Message}",
            { Status: TrialStatus.Failed } => $"failed: {result.Message}",
            { Last: { } last } => FormattableString.Invariant($"test {Scores.Name(result.Task)} {last.TestScore:F4}"),
            _ => "timed",
        };
    }

    private TrialResult Attempt(Trial trial, int threads, Share progress, CancellationToken cancellation)
    {
        try
        {
            var run = new TrialRun(trial, shelf.For(trial.Experiment), threads, context);
            return run.Execute(store.RunFolder(trial.Id), progress, cancellation);
        }
        catch (Exception fault) when (fault is RunException or InputException or OutOfMemoryException)
        {
            cancellation.ThrowIfCancellationRequested();
            return new TrialResult(TrialStatus.Failed) { Label = trial.Label, Message = fault.Message };
        }
    }

    // Reports on the thread that trains, unlike Progress<T>, so that nothing arrives after the run has ended.
    private sealed class Share(LocalRunner runner, Trial trial, int total, ProgressBar bar)
        : IProgress<TrainingProgress>
    {
        public void Report(TrainingProgress value)
        {
            runner.shares[trial.Id] = (double)value.Updates / Math.Max(value.TotalUpdates, 1);
            if (bar.IsDue)
            {
                bar.Show((runner.ended + runner.shares.Values.Sum()) / total, $"{runner.ended} of {total} runs");
            }
        }
    }
}
