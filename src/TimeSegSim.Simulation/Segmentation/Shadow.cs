using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>
/// Measures a lead-in that is too long for the <see cref="Pilot"/>. While the true path runs uncut, another follows it from a guess, and
/// the two are compared after each round. No block is run more than twice, so the same cost reaches six times as far.
/// </summary>
internal sealed class Shadow(IPathModel model)
{
    /// <summary>A shadow is given up after this part of the run, and is looked at so many times before that.</summary>
    private const int RunOverPatience = 16,
        Looks = 8;

    /// <summary>Null until the true path has had a round in which to leave the guess behind.</summary>
    private long[]? state;

    /// <summary>In blocks. The last is the age at which the first shadow met the true path, or 0.</summary>
    private long patience,
        age,
        firstMeeting;

    /// <summary>The longest round that it can follow.</summary>
    public long Stride => patience < Looks ? long.MaxValue : patience / Looks;

    public void Begin(long runBlocks) => (patience, age, firstMeeting, state) = (runBlocks / RunOverPatience, 0, 0, null);

    /// <summary>Follows a round. Returns a lead-in once two shadows in turn have met the true path, since one may do so by luck.</summary>
    public long? Follow(SpanOrder round, long[] truth, PathRunner runner)
    {
        if (patience < Looks)
            return null;
        if (state is null)
        {
            state = Guess;
            return null;
        }

        var walk = new Walk(state, 0, round.First, round.End, null);
        runner.Run([walk]);
        (state, age) = (walk.State, age + round.End - round.First);
        if (!SameState.Comparer.Equals(state, truth))
        {
            if (age >= patience)
                Begin(0);
            return null;
        }

        if (firstMeeting == 0)
        {
            (firstMeeting, age, state) = (age, 0, Guess);
            return null;
        }

        long leadIn = Math.Max(firstMeeting, age);
        Begin(0);
        return leadIn;
    }

    public void Write(RecordWriter writer)
    {
        writer.Begin("shadow");
        writer.Put("patience", patience);
        writer.Put("age", age);
        writer.Put("first_meeting", firstMeeting);
        writer.Put("state", state ?? []);
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("shadow");
        (patience, age, firstMeeting) = (reader.Long("patience"), reader.Long("age"), reader.Long("first_meeting"));
        state = reader.Longs("state") is { Length: > 0 } saved ? saved : null;
    }

    private long[] Guess => model.StartStates(Starts.Guess)[0];
}
