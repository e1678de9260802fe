from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

ANSWER_NO: Answer
ANSWER_UNKNOWN: Answer
ANSWER_UNSPECIFIED: Answer
ANSWER_YES: Answer
CAUSE_AMENDMENT: Cause
CAUSE_LIMIT_CHANGED: Cause
CAUSE_SAMPLES: Cause
CAUSE_SETTINGS: Cause
CAUSE_UNSPECIFIED: Cause
COST_LOGARITHMIC: Cost
COST_PASS: Cost
COST_UNSPECIFIED: Cost
DESCRIPTOR: _descriptor.FileDescriptor
LIMIT_EVENT_KIND_BREACH: LimitEventKind
LIMIT_EVENT_KIND_RECOVERY: LimitEventKind
LIMIT_EVENT_KIND_REMOVED: LimitEventKind
LIMIT_EVENT_KIND_UNSPECIFIED: LimitEventKind
VERDICT_EQUAL: Verdict
VERDICT_FIRST_LESS_RISKY: Verdict
VERDICT_NEITHER: Verdict
VERDICT_SECOND_LESS_RISKY: Verdict
VERDICT_UNSPECIFIED: Verdict

class AmendRequest(_message.Message):
    __slots__ = ["amendment_id", "feed", "feed_id", "index", "query", "reason", "replacement", "void_sample"]
    AMENDMENT_ID_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REPLACEMENT_FIELD_NUMBER: _ClassVar[int]
    VOID_SAMPLE_FIELD_NUMBER: _ClassVar[int]
    amendment_id: str
    feed: str
    feed_id: str
    index: int
    query: Query
    reason: str
    replacement: Replacement
    void_sample: bool
    def __init__(self, feed: _Optional[str] = ..., index: _Optional[int] = ..., amendment_id: _Optional[str] = ..., replacement: _Optional[_Union[Replacement, _Mapping]] = ..., void_sample: bool = ..., reason: _Optional[str] = ..., feed_id: _Optional[str] = ..., query: _Optional[_Union[Query, _Mapping]] = ...) -> None: ...

class AmendResponse(_message.Message):
    __slots__ = ["amendment", "breaches", "duplicate", "report"]
    AMENDMENT_FIELD_NUMBER: _ClassVar[int]
    BREACHES_FIELD_NUMBER: _ClassVar[int]
    DUPLICATE_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    amendment: Amendment
    breaches: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    duplicate: bool
    report: Report
    def __init__(self, amendment: _Optional[_Union[Amendment, _Mapping]] = ..., duplicate: bool = ..., report: _Optional[_Union[Report, _Mapping]] = ..., breaches: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ...) -> None: ...

class Amendment(_message.Message):
    __slots__ = ["amendment_id", "index", "key", "new_value", "old_value", "reason", "revision", "time_unix_nanos", "voided"]
    AMENDMENT_ID_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    NEW_VALUE_FIELD_NUMBER: _ClassVar[int]
    OLD_VALUE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    VOIDED_FIELD_NUMBER: _ClassVar[int]
    amendment_id: str
    index: int
    key: str
    new_value: SampleValues
    old_value: SampleValues
    reason: str
    revision: int
    time_unix_nanos: int
    voided: bool
    def __init__(self, amendment_id: _Optional[str] = ..., index: _Optional[int] = ..., old_value: _Optional[_Union[SampleValues, _Mapping]] = ..., new_value: _Optional[_Union[SampleValues, _Mapping]] = ..., voided: bool = ..., reason: _Optional[str] = ..., key: _Optional[str] = ..., time_unix_nanos: _Optional[int] = ..., revision: _Optional[int] = ...) -> None: ...

class AppendRequest(_message.Message):
    __slots__ = ["batches", "query"]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    batches: _containers.RepeatedCompositeFieldContainer[Batch]
    query: Query
    def __init__(self, batches: _Optional[_Iterable[_Union[Batch, _Mapping]]] = ..., query: _Optional[_Union[Query, _Mapping]] = ...) -> None: ...

class AppendResponse(_message.Message):
    __slots__ = ["breaches", "duplicate", "first_indices", "report"]
    BREACHES_FIELD_NUMBER: _ClassVar[int]
    DUPLICATE_FIELD_NUMBER: _ClassVar[int]
    FIRST_INDICES_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    breaches: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    duplicate: bool
    first_indices: _containers.RepeatedScalarFieldContainer[int]
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ..., duplicate: bool = ..., first_indices: _Optional[_Iterable[int]] = ..., breaches: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ...) -> None: ...

class AuditRecord(_message.Message):
    __slots__ = ["action", "after", "before", "key", "reason", "subject", "time_unix_nanos"]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    action: str
    after: str
    before: str
    key: str
    reason: str
    subject: str
    time_unix_nanos: int
    def __init__(self, time_unix_nanos: _Optional[int] = ..., key: _Optional[str] = ..., action: _Optional[str] = ..., subject: _Optional[str] = ..., before: _Optional[str] = ..., after: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class BacktestRequest(_message.Message):
    __slots__ = ["es_forecasts", "feed", "last", "level", "model", "var_forecasts", "window"]
    ES_FORECASTS_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    VAR_FORECASTS_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    es_forecasts: _containers.RepeatedScalarFieldContainer[float]
    feed: str
    last: int
    level: float
    model: str
    var_forecasts: _containers.RepeatedScalarFieldContainer[float]
    window: int
    def __init__(self, feed: _Optional[str] = ..., window: _Optional[int] = ..., level: _Optional[float] = ..., last: _Optional[int] = ..., model: _Optional[str] = ..., var_forecasts: _Optional[_Iterable[float]] = ..., es_forecasts: _Optional[_Iterable[float]] = ...) -> None: ...

class BacktestResponse(_message.Message):
    __slots__ = ["acerbi_szekely_p_value", "acerbi_szekely_z2", "alert_level", "christoffersen", "conditional_coverage", "e_value", "exceedances", "exceptions", "feed_id", "forecasts", "kupiec", "max_e_value", "note", "recent_exceptions", "recent_forecasts", "recent_zone", "revision", "zone"]
    ACERBI_SZEKELY_P_VALUE_FIELD_NUMBER: _ClassVar[int]
    ACERBI_SZEKELY_Z2_FIELD_NUMBER: _ClassVar[int]
    ALERT_LEVEL_FIELD_NUMBER: _ClassVar[int]
    CHRISTOFFERSEN_FIELD_NUMBER: _ClassVar[int]
    CONDITIONAL_COVERAGE_FIELD_NUMBER: _ClassVar[int]
    EXCEEDANCES_FIELD_NUMBER: _ClassVar[int]
    EXCEPTIONS_FIELD_NUMBER: _ClassVar[int]
    E_VALUE_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    FORECASTS_FIELD_NUMBER: _ClassVar[int]
    KUPIEC_FIELD_NUMBER: _ClassVar[int]
    MAX_E_VALUE_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    RECENT_EXCEPTIONS_FIELD_NUMBER: _ClassVar[int]
    RECENT_FORECASTS_FIELD_NUMBER: _ClassVar[int]
    RECENT_ZONE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    ZONE_FIELD_NUMBER: _ClassVar[int]
    acerbi_szekely_p_value: float
    acerbi_szekely_z2: float
    alert_level: int
    christoffersen: LikelihoodRatio
    conditional_coverage: LikelihoodRatio
    e_value: float
    exceedances: _containers.RepeatedCompositeFieldContainer[Exceedance]
    exceptions: int
    feed_id: str
    forecasts: int
    kupiec: LikelihoodRatio
    max_e_value: float
    note: str
    recent_exceptions: int
    recent_forecasts: int
    recent_zone: str
    revision: int
    zone: str
    def __init__(self, forecasts: _Optional[int] = ..., exceptions: _Optional[int] = ..., zone: _Optional[str] = ..., kupiec: _Optional[_Union[LikelihoodRatio, _Mapping]] = ..., christoffersen: _Optional[_Union[LikelihoodRatio, _Mapping]] = ..., conditional_coverage: _Optional[_Union[LikelihoodRatio, _Mapping]] = ..., acerbi_szekely_z2: _Optional[float] = ..., e_value: _Optional[float] = ..., max_e_value: _Optional[float] = ..., alert_level: _Optional[int] = ..., note: _Optional[str] = ..., feed_id: _Optional[str] = ..., revision: _Optional[int] = ..., acerbi_szekely_p_value: _Optional[float] = ..., exceedances: _Optional[_Iterable[_Union[Exceedance, _Mapping]]] = ..., recent_forecasts: _Optional[int] = ..., recent_exceptions: _Optional[int] = ..., recent_zone: _Optional[str] = ...) -> None: ...

class Batch(_message.Message):
    __slots__ = ["background", "feed", "feed_id", "losses", "offset", "producer", "source_position", "states", "times_unix_nanos", "weights"]
    BACKGROUND_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    LOSSES_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    PRODUCER_FIELD_NUMBER: _ClassVar[int]
    SOURCE_POSITION_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    TIMES_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    background: _containers.RepeatedScalarFieldContainer[float]
    feed: str
    feed_id: str
    losses: _containers.RepeatedScalarFieldContainer[float]
    offset: int
    producer: str
    source_position: int
    states: _containers.RepeatedScalarFieldContainer[str]
    times_unix_nanos: _containers.RepeatedScalarFieldContainer[int]
    weights: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, feed: _Optional[str] = ..., losses: _Optional[_Iterable[float]] = ..., weights: _Optional[_Iterable[float]] = ..., times_unix_nanos: _Optional[_Iterable[int]] = ..., states: _Optional[_Iterable[str]] = ..., background: _Optional[_Iterable[float]] = ..., producer: _Optional[str] = ..., offset: _Optional[int] = ..., feed_id: _Optional[str] = ..., source_position: _Optional[int] = ...) -> None: ...

class Book(_message.Message):
    __slots__ = ["book_id", "name", "position_count", "revision", "settings", "staged", "top_nodes", "unstaged_count"]
    BOOK_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    POSITION_COUNT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    STAGED_FIELD_NUMBER: _ClassVar[int]
    TOP_NODES_FIELD_NUMBER: _ClassVar[int]
    UNSTAGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    book_id: str
    name: str
    position_count: int
    revision: int
    settings: BookSettings
    staged: ScenarioSet
    top_nodes: _containers.RepeatedScalarFieldContainer[str]
    unstaged_count: int
    def __init__(self, name: _Optional[str] = ..., book_id: _Optional[str] = ..., settings: _Optional[_Union[BookSettings, _Mapping]] = ..., revision: _Optional[int] = ..., position_count: _Optional[int] = ..., staged: _Optional[_Union[ScenarioSet, _Mapping]] = ..., unstaged_count: _Optional[int] = ..., top_nodes: _Optional[_Iterable[str]] = ...) -> None: ...

class BookSettings(_message.Message):
    __slots__ = ["history", "scenario_set", "timeline"]
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    TIMELINE_FIELD_NUMBER: _ClassVar[int]
    history: _duration_pb2.Duration
    scenario_set: ScenarioSet
    timeline: Timeline
    def __init__(self, timeline: _Optional[_Union[Timeline, _Mapping]] = ..., scenario_set: _Optional[_Union[ScenarioSet, _Mapping]] = ..., history: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class Bootstrap(_message.Message):
    __slots__ = ["block_length", "replicates", "seed"]
    BLOCK_LENGTH_FIELD_NUMBER: _ClassVar[int]
    REPLICATES_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    block_length: int
    replicates: int
    seed: int
    def __init__(self, replicates: _Optional[int] = ..., seed: _Optional[int] = ..., block_length: _Optional[int] = ...) -> None: ...

class BreachCursor(_message.Message):
    __slots__ = ["feed_id", "revision"]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    feed_id: str
    revision: int
    def __init__(self, feed_id: _Optional[str] = ..., revision: _Optional[int] = ...) -> None: ...

class BreakdownRequest(_message.Message):
    __slots__ = ["measure", "node", "page_size", "page_token"]
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    measure: str
    node: str
    page_size: int
    page_token: str
    def __init__(self, node: _Optional[str] = ..., measure: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class BreakdownResponse(_message.Message):
    __slots__ = ["book_id", "diversification", "next_page_token", "note", "part_count", "parts", "penalty", "revision", "value"]
    BOOK_ID_FIELD_NUMBER: _ClassVar[int]
    DIVERSIFICATION_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    PART_COUNT_FIELD_NUMBER: _ClassVar[int]
    PENALTY_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    book_id: str
    diversification: float
    next_page_token: str
    note: str
    part_count: int
    parts: _containers.RepeatedCompositeFieldContainer[Part]
    penalty: float
    revision: int
    value: float
    def __init__(self, value: _Optional[float] = ..., parts: _Optional[_Iterable[_Union[Part, _Mapping]]] = ..., diversification: _Optional[float] = ..., penalty: _Optional[float] = ..., next_page_token: _Optional[str] = ..., note: _Optional[str] = ..., book_id: _Optional[str] = ..., revision: _Optional[int] = ..., part_count: _Optional[int] = ...) -> None: ...

class Comparison(_message.Message):
    __slots__ = ["bootstrap", "first", "order", "second"]
    BOOTSTRAP_FIELD_NUMBER: _ClassVar[int]
    FIRST_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    SECOND_FIELD_NUMBER: _ClassVar[int]
    bootstrap: Bootstrap
    first: str
    order: str
    second: str
    def __init__(self, first: _Optional[str] = ..., second: _Optional[str] = ..., order: _Optional[str] = ..., bootstrap: _Optional[_Union[Bootstrap, _Mapping]] = ...) -> None: ...

class CreateBookRequest(_message.Message):
    __slots__ = ["name", "settings"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    name: str
    settings: BookSettings
    def __init__(self, name: _Optional[str] = ..., settings: _Optional[_Union[BookSettings, _Mapping]] = ...) -> None: ...

class CreateBookResponse(_message.Message):
    __slots__ = ["book"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    book: Book
    def __init__(self, book: _Optional[_Union[Book, _Mapping]] = ...) -> None: ...

class CreateFeedRequest(_message.Message):
    __slots__ = ["name", "settings"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    name: str
    settings: FeedSettings
    def __init__(self, name: _Optional[str] = ..., settings: _Optional[_Union[FeedSettings, _Mapping]] = ...) -> None: ...

class CreateFeedResponse(_message.Message):
    __slots__ = ["feed"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    feed: Feed
    def __init__(self, feed: _Optional[_Union[Feed, _Mapping]] = ...) -> None: ...

class DeleteBookRequest(_message.Message):
    __slots__ = ["book_id", "name", "reason"]
    BOOK_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    book_id: str
    name: str
    reason: str
    def __init__(self, name: _Optional[str] = ..., book_id: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class DeleteBookResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class DeleteFeedRequest(_message.Message):
    __slots__ = ["feed_id", "name", "reason"]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    feed_id: str
    name: str
    reason: str
    def __init__(self, name: _Optional[str] = ..., feed_id: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class DeleteFeedResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class DeleteLimitRequest(_message.Message):
    __slots__ = ["feed", "feed_id", "name", "reason"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    feed: str
    feed_id: str
    name: str
    reason: str
    def __init__(self, feed: _Optional[str] = ..., name: _Optional[str] = ..., feed_id: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class DeleteLimitResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class DescribeMeasuresRequest(_message.Message):
    __slots__ = ["measures"]
    MEASURES_FIELD_NUMBER: _ClassVar[int]
    measures: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, measures: _Optional[_Iterable[str]] = ...) -> None: ...

class DescribeMeasuresResponse(_message.Message):
    __slots__ = ["laws", "measures"]
    LAWS_FIELD_NUMBER: _ClassVar[int]
    MEASURES_FIELD_NUMBER: _ClassVar[int]
    laws: _containers.RepeatedCompositeFieldContainer[LawDescription]
    measures: _containers.RepeatedCompositeFieldContainer[MeasureDescription]
    def __init__(self, measures: _Optional[_Iterable[_Union[MeasureDescription, _Mapping]]] = ..., laws: _Optional[_Iterable[_Union[LawDescription, _Mapping]]] = ...) -> None: ...

class Dominance(_message.Message):
    __slots__ = ["against_first", "against_second", "comparison", "note", "p_first_less_risky", "p_second_less_risky", "verdict"]
    AGAINST_FIRST_FIELD_NUMBER: _ClassVar[int]
    AGAINST_SECOND_FIELD_NUMBER: _ClassVar[int]
    COMPARISON_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    P_FIRST_LESS_RISKY_FIELD_NUMBER: _ClassVar[int]
    P_SECOND_LESS_RISKY_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    against_first: Witness
    against_second: Witness
    comparison: Comparison
    note: str
    p_first_less_risky: float
    p_second_less_risky: float
    verdict: Verdict
    def __init__(self, comparison: _Optional[_Union[Comparison, _Mapping]] = ..., verdict: _Optional[_Union[Verdict, str]] = ..., against_first: _Optional[_Union[Witness, _Mapping]] = ..., against_second: _Optional[_Union[Witness, _Mapping]] = ..., note: _Optional[str] = ..., p_first_less_risky: _Optional[float] = ..., p_second_less_risky: _Optional[float] = ...) -> None: ...

class Estimate(_message.Message):
    __slots__ = ["fits", "lower", "measure", "note", "standard_error", "upper", "value"]
    FITS_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    fits: _containers.RepeatedCompositeFieldContainer[ModelFit]
    lower: float
    measure: str
    note: str
    standard_error: float
    upper: float
    value: float
    def __init__(self, measure: _Optional[str] = ..., value: _Optional[float] = ..., standard_error: _Optional[float] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ..., note: _Optional[str] = ..., fits: _Optional[_Iterable[_Union[ModelFit, _Mapping]]] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ["batches", "query"]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    batches: _containers.RepeatedCompositeFieldContainer[Batch]
    query: Query
    def __init__(self, query: _Optional[_Union[Query, _Mapping]] = ..., batches: _Optional[_Iterable[_Union[Batch, _Mapping]]] = ...) -> None: ...

class EvaluateResponse(_message.Message):
    __slots__ = ["report"]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class Exceedance(_message.Message):
    __slots__ = ["index", "loss", "time_unix_nanos", "var"]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    LOSS_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    VAR_FIELD_NUMBER: _ClassVar[int]
    index: int
    loss: float
    time_unix_nanos: int
    var: float
    def __init__(self, index: _Optional[int] = ..., time_unix_nanos: _Optional[int] = ..., loss: _Optional[float] = ..., var: _Optional[float] = ...) -> None: ...

class ExplainRequest(_message.Message):
    __slots__ = ["feed", "measure", "page_token", "top"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    TOP_FIELD_NUMBER: _ClassVar[int]
    feed: str
    measure: str
    page_token: str
    top: int
    def __init__(self, feed: _Optional[str] = ..., measure: _Optional[str] = ..., top: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ExplainResponse(_message.Message):
    __slots__ = ["feed_id", "next_page_token", "note", "penalty", "revision", "scenario_count", "scenarios", "value"]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    PENALTY_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    feed_id: str
    next_page_token: str
    note: str
    penalty: float
    revision: int
    scenario_count: int
    scenarios: _containers.RepeatedCompositeFieldContainer[Scenario]
    value: float
    def __init__(self, value: _Optional[float] = ..., scenarios: _Optional[_Iterable[_Union[Scenario, _Mapping]]] = ..., penalty: _Optional[float] = ..., next_page_token: _Optional[str] = ..., note: _Optional[str] = ..., feed_id: _Optional[str] = ..., revision: _Optional[int] = ..., scenario_count: _Optional[int] = ...) -> None: ...

class ExportFeedRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class ExportFeedResponse(_message.Message):
    __slots__ = ["batch", "first_index"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    FIRST_INDEX_FIELD_NUMBER: _ClassVar[int]
    batch: Batch
    first_index: int
    def __init__(self, batch: _Optional[_Union[Batch, _Mapping]] = ..., first_index: _Optional[int] = ...) -> None: ...

class Feed(_message.Message):
    __slots__ = ["count", "feed_id", "name", "revision", "settings", "total"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    count: int
    feed_id: str
    name: str
    revision: int
    settings: FeedSettings
    total: int
    def __init__(self, name: _Optional[str] = ..., feed_id: _Optional[str] = ..., settings: _Optional[_Union[FeedSettings, _Mapping]] = ..., count: _Optional[int] = ..., total: _Optional[int] = ..., revision: _Optional[int] = ...) -> None: ...

class FeedReport(_message.Message):
    __slots__ = ["count", "effective_count", "estimates", "feed", "feed_id", "fits", "late", "newest_time_unix_nanos", "pending", "revision", "total", "waiting_for"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    EFFECTIVE_COUNT_FIELD_NUMBER: _ClassVar[int]
    ESTIMATES_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    FITS_FIELD_NUMBER: _ClassVar[int]
    LATE_FIELD_NUMBER: _ClassVar[int]
    NEWEST_TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    PENDING_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    WAITING_FOR_FIELD_NUMBER: _ClassVar[int]
    count: int
    effective_count: float
    estimates: _containers.RepeatedCompositeFieldContainer[Estimate]
    feed: str
    feed_id: str
    fits: _containers.RepeatedCompositeFieldContainer[ModelFit]
    late: int
    newest_time_unix_nanos: int
    pending: int
    revision: int
    total: int
    waiting_for: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, feed: _Optional[str] = ..., feed_id: _Optional[str] = ..., count: _Optional[int] = ..., total: _Optional[int] = ..., revision: _Optional[int] = ..., late: _Optional[int] = ..., newest_time_unix_nanos: _Optional[int] = ..., estimates: _Optional[_Iterable[_Union[Estimate, _Mapping]]] = ..., pending: _Optional[int] = ..., waiting_for: _Optional[_Iterable[str]] = ..., effective_count: _Optional[float] = ..., fits: _Optional[_Iterable[_Union[ModelFit, _Mapping]]] = ...) -> None: ...

class FeedSettings(_message.Message):
    __slots__ = ["half_life", "history", "in_memory", "significant_digits", "window_count", "window_duration"]
    HALF_LIFE_FIELD_NUMBER: _ClassVar[int]
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    IN_MEMORY_FIELD_NUMBER: _ClassVar[int]
    SIGNIFICANT_DIGITS_FIELD_NUMBER: _ClassVar[int]
    WINDOW_COUNT_FIELD_NUMBER: _ClassVar[int]
    WINDOW_DURATION_FIELD_NUMBER: _ClassVar[int]
    half_life: float
    history: _duration_pb2.Duration
    in_memory: bool
    significant_digits: int
    window_count: int
    window_duration: _duration_pb2.Duration
    def __init__(self, window_count: _Optional[int] = ..., window_duration: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., in_memory: bool = ..., half_life: _Optional[float] = ..., significant_digits: _Optional[int] = ..., history: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class ForgetProducerRequest(_message.Message):
    __slots__ = ["feed", "feed_id", "producer"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    PRODUCER_FIELD_NUMBER: _ClassVar[int]
    feed: str
    feed_id: str
    producer: str
    def __init__(self, feed: _Optional[str] = ..., producer: _Optional[str] = ..., feed_id: _Optional[str] = ...) -> None: ...

class ForgetProducerResponse(_message.Message):
    __slots__ = ["forgotten"]
    FORGOTTEN_FIELD_NUMBER: _ClassVar[int]
    forgotten: bool
    def __init__(self, forgotten: bool = ...) -> None: ...

class GetBookRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class GetBookResponse(_message.Message):
    __slots__ = ["book"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    book: Book
    def __init__(self, book: _Optional[_Union[Book, _Mapping]] = ...) -> None: ...

class GetFeedRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class GetFeedResponse(_message.Message):
    __slots__ = ["feed"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    feed: Feed
    def __init__(self, feed: _Optional[_Union[Feed, _Mapping]] = ...) -> None: ...

class GetProducerRequest(_message.Message):
    __slots__ = ["feed", "producer"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    PRODUCER_FIELD_NUMBER: _ClassVar[int]
    feed: str
    producer: str
    def __init__(self, feed: _Optional[str] = ..., producer: _Optional[str] = ...) -> None: ...

class GetProducerResponse(_message.Message):
    __slots__ = ["feed_id", "offset", "running_hash", "source_position"]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    RUNNING_HASH_FIELD_NUMBER: _ClassVar[int]
    SOURCE_POSITION_FIELD_NUMBER: _ClassVar[int]
    feed_id: str
    offset: int
    running_hash: int
    source_position: int
    def __init__(self, offset: _Optional[int] = ..., running_hash: _Optional[int] = ..., feed_id: _Optional[str] = ..., source_position: _Optional[int] = ...) -> None: ...

class GetSnapshotRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class GetSnapshotResponse(_message.Message):
    __slots__ = ["snapshot"]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    snapshot: Snapshot
    def __init__(self, snapshot: _Optional[_Union[Snapshot, _Mapping]] = ...) -> None: ...

class LawDescription(_message.Message):
    __slots__ = ["example", "group", "name", "signature", "summary"]
    EXAMPLE_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SIGNATURE_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    example: str
    group: str
    name: str
    signature: str
    summary: str
    def __init__(self, name: _Optional[str] = ..., signature: _Optional[str] = ..., summary: _Optional[str] = ..., example: _Optional[str] = ..., group: _Optional[str] = ...) -> None: ...

class LikelihoodRatio(_message.Message):
    __slots__ = ["p_value", "statistic"]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    STATISTIC_FIELD_NUMBER: _ClassVar[int]
    p_value: float
    statistic: float
    def __init__(self, statistic: _Optional[float] = ..., p_value: _Optional[float] = ...) -> None: ...

class Limit(_message.Message):
    __slots__ = ["measure", "name", "threshold"]
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    measure: str
    name: str
    threshold: float
    def __init__(self, name: _Optional[str] = ..., measure: _Optional[str] = ..., threshold: _Optional[float] = ...) -> None: ...

class LimitCheck(_message.Message):
    __slots__ = ["after", "before", "blocks", "limit", "node"]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    after: float
    before: float
    blocks: bool
    limit: Limit
    node: str
    def __init__(self, node: _Optional[str] = ..., limit: _Optional[_Union[Limit, _Mapping]] = ..., before: _Optional[float] = ..., after: _Optional[float] = ..., blocks: bool = ...) -> None: ...

class LimitEvent(_message.Message):
    __slots__ = ["cause", "feed", "feed_id", "key", "kind", "limit", "revision", "time_unix_nanos", "value"]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    cause: Cause
    feed: str
    feed_id: str
    key: str
    kind: LimitEventKind
    limit: Limit
    revision: int
    time_unix_nanos: int
    value: float
    def __init__(self, feed: _Optional[str] = ..., feed_id: _Optional[str] = ..., revision: _Optional[int] = ..., limit: _Optional[_Union[Limit, _Mapping]] = ..., kind: _Optional[_Union[LimitEventKind, str]] = ..., value: _Optional[float] = ..., time_unix_nanos: _Optional[int] = ..., cause: _Optional[_Union[Cause, str]] = ..., key: _Optional[str] = ...) -> None: ...

class LimitStatus(_message.Message):
    __slots__ = ["breached", "feed", "limit", "note", "since_revision", "unknown", "value"]
    BREACHED_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    SINCE_REVISION_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    breached: bool
    feed: str
    limit: Limit
    note: str
    since_revision: int
    unknown: bool
    value: float
    def __init__(self, limit: _Optional[_Union[Limit, _Mapping]] = ..., breached: bool = ..., value: _Optional[float] = ..., note: _Optional[str] = ..., since_revision: _Optional[int] = ..., feed: _Optional[str] = ..., unknown: bool = ...) -> None: ...

class ListAmendmentsRequest(_message.Message):
    __slots__ = ["deleted_feed_id", "feed", "page_size", "page_token"]
    DELETED_FEED_ID_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    deleted_feed_id: str
    feed: str
    page_size: int
    page_token: str
    def __init__(self, feed: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., deleted_feed_id: _Optional[str] = ...) -> None: ...

class ListAmendmentsResponse(_message.Message):
    __slots__ = ["amendments", "next_page_token"]
    AMENDMENTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    amendments: _containers.RepeatedCompositeFieldContainer[Amendment]
    next_page_token: str
    def __init__(self, amendments: _Optional[_Iterable[_Union[Amendment, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListAuditRequest(_message.Message):
    __slots__ = ["page_size", "page_token", "prefix", "since_unix_nanos", "until_unix_nanos"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    SINCE_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    UNTIL_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    prefix: str
    since_unix_nanos: int
    until_unix_nanos: int
    def __init__(self, prefix: _Optional[str] = ..., since_unix_nanos: _Optional[int] = ..., until_unix_nanos: _Optional[int] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListAuditResponse(_message.Message):
    __slots__ = ["next_page_token", "records"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    records: _containers.RepeatedCompositeFieldContainer[AuditRecord]
    def __init__(self, records: _Optional[_Iterable[_Union[AuditRecord, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListBooksRequest(_message.Message):
    __slots__ = ["page_size", "page_token", "prefix"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    prefix: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., prefix: _Optional[str] = ...) -> None: ...

class ListBooksResponse(_message.Message):
    __slots__ = ["books", "next_page_token"]
    BOOKS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    books: _containers.RepeatedCompositeFieldContainer[Book]
    next_page_token: str
    def __init__(self, books: _Optional[_Iterable[_Union[Book, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListFeedsRequest(_message.Message):
    __slots__ = ["page_size", "page_token", "prefix"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    prefix: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., prefix: _Optional[str] = ...) -> None: ...

class ListFeedsResponse(_message.Message):
    __slots__ = ["feeds", "next_page_token"]
    FEEDS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    feeds: _containers.RepeatedCompositeFieldContainer[Feed]
    next_page_token: str
    def __init__(self, feeds: _Optional[_Iterable[_Union[Feed, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListLimitsRequest(_message.Message):
    __slots__ = ["feed", "include_beneath", "page_size", "page_token", "prefix"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_BENEATH_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    feed: str
    include_beneath: bool
    page_size: int
    page_token: str
    prefix: str
    def __init__(self, feed: _Optional[str] = ..., include_beneath: bool = ..., prefix: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListLimitsResponse(_message.Message):
    __slots__ = ["cursor", "limits", "next_page_token"]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    cursor: BreachCursor
    limits: _containers.RepeatedCompositeFieldContainer[LimitStatus]
    next_page_token: str
    def __init__(self, limits: _Optional[_Iterable[_Union[LimitStatus, _Mapping]]] = ..., cursor: _Optional[_Union[BreachCursor, _Mapping]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListPositionsRequest(_message.Message):
    __slots__ = ["node", "only_unstaged", "page_size", "page_token"]
    NODE_FIELD_NUMBER: _ClassVar[int]
    ONLY_UNSTAGED_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    node: str
    only_unstaged: bool
    page_size: int
    page_token: str
    def __init__(self, node: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., only_unstaged: bool = ...) -> None: ...

class ListPositionsResponse(_message.Message):
    __slots__ = ["book_id", "next_page_token", "positions", "revision"]
    BOOK_ID_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    book_id: str
    next_page_token: str
    positions: _containers.RepeatedCompositeFieldContainer[PositionStatus]
    revision: int
    def __init__(self, positions: _Optional[_Iterable[_Union[PositionStatus, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., book_id: _Optional[str] = ..., revision: _Optional[int] = ...) -> None: ...

class ListProducersRequest(_message.Message):
    __slots__ = ["feed", "page_size", "page_token"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    feed: str
    page_size: int
    page_token: str
    def __init__(self, feed: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListProducersResponse(_message.Message):
    __slots__ = ["feed_id", "next_page_token", "producers"]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PRODUCERS_FIELD_NUMBER: _ClassVar[int]
    feed_id: str
    next_page_token: str
    producers: _containers.RepeatedCompositeFieldContainer[ProducerStatus]
    def __init__(self, producers: _Optional[_Iterable[_Union[ProducerStatus, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., feed_id: _Optional[str] = ...) -> None: ...

class ListSnapshotsRequest(_message.Message):
    __slots__ = ["page_size", "page_token", "prefix"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    prefix: str
    def __init__(self, prefix: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListSnapshotsResponse(_message.Message):
    __slots__ = ["next_page_token", "snapshots"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOTS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    snapshots: _containers.RepeatedCompositeFieldContainer[Snapshot]
    def __init__(self, snapshots: _Optional[_Iterable[_Union[Snapshot, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class MeasureDescription(_message.Message):
    __slots__ = ["aliases", "coherent", "comonotone_additive", "convex", "cost", "example", "group", "measure", "monotone", "name", "parameters", "respects", "signature", "source", "star_shaped", "summary", "tail_free_on_two_points"]
    ALIASES_FIELD_NUMBER: _ClassVar[int]
    COHERENT_FIELD_NUMBER: _ClassVar[int]
    COMONOTONE_ADDITIVE_FIELD_NUMBER: _ClassVar[int]
    CONVEX_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    EXAMPLE_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    MONOTONE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    RESPECTS_FIELD_NUMBER: _ClassVar[int]
    SIGNATURE_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    STAR_SHAPED_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    TAIL_FREE_ON_TWO_POINTS_FIELD_NUMBER: _ClassVar[int]
    aliases: _containers.RepeatedScalarFieldContainer[str]
    coherent: Property
    comonotone_additive: Property
    convex: Property
    cost: Cost
    example: str
    group: str
    measure: str
    monotone: Property
    name: str
    parameters: _containers.RepeatedCompositeFieldContainer[Parameter]
    respects: _containers.RepeatedCompositeFieldContainer[OrderProperty]
    signature: str
    source: str
    star_shaped: Property
    summary: str
    tail_free_on_two_points: Property
    def __init__(self, measure: _Optional[str] = ..., name: _Optional[str] = ..., aliases: _Optional[_Iterable[str]] = ..., signature: _Optional[str] = ..., summary: _Optional[str] = ..., parameters: _Optional[_Iterable[_Union[Parameter, _Mapping]]] = ..., example: _Optional[str] = ..., cost: _Optional[_Union[Cost, str]] = ..., monotone: _Optional[_Union[Property, _Mapping]] = ..., coherent: _Optional[_Union[Property, _Mapping]] = ..., convex: _Optional[_Union[Property, _Mapping]] = ..., star_shaped: _Optional[_Union[Property, _Mapping]] = ..., comonotone_additive: _Optional[_Union[Property, _Mapping]] = ..., tail_free_on_two_points: _Optional[_Union[Property, _Mapping]] = ..., respects: _Optional[_Iterable[_Union[OrderProperty, _Mapping]]] = ..., group: _Optional[str] = ..., source: _Optional[str] = ...) -> None: ...

class ModelFit(_message.Message):
    __slots__ = ["first_index", "first_time_unix_nanos", "last_index", "last_time_unix_nanos", "model", "parameters"]
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    FIRST_INDEX_FIELD_NUMBER: _ClassVar[int]
    FIRST_TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    LAST_INDEX_FIELD_NUMBER: _ClassVar[int]
    LAST_TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    first_index: int
    first_time_unix_nanos: int
    last_index: int
    last_time_unix_nanos: int
    model: str
    parameters: _containers.ScalarMap[str, float]
    def __init__(self, model: _Optional[str] = ..., parameters: _Optional[_Mapping[str, float]] = ..., first_index: _Optional[int] = ..., last_index: _Optional[int] = ..., first_time_unix_nanos: _Optional[int] = ..., last_time_unix_nanos: _Optional[int] = ...) -> None: ...

class OrderProperty(_message.Message):
    __slots__ = ["answer", "order", "reason"]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    answer: Answer
    order: str
    reason: str
    def __init__(self, order: _Optional[str] = ..., answer: _Optional[_Union[Answer, str]] = ..., reason: _Optional[str] = ...) -> None: ...

class Parameter(_message.Message):
    __slots__ = ["default_value", "description", "name", "range"]
    DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    default_value: str
    description: str
    name: str
    range: str
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., range: _Optional[str] = ..., default_value: _Optional[str] = ...) -> None: ...

class Part(_message.Message):
    __slots__ = ["contribution", "incremental", "is_position", "name", "position_count", "standalone"]
    CONTRIBUTION_FIELD_NUMBER: _ClassVar[int]
    INCREMENTAL_FIELD_NUMBER: _ClassVar[int]
    IS_POSITION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    POSITION_COUNT_FIELD_NUMBER: _ClassVar[int]
    STANDALONE_FIELD_NUMBER: _ClassVar[int]
    contribution: float
    incremental: float
    is_position: bool
    name: str
    position_count: int
    standalone: float
    def __init__(self, name: _Optional[str] = ..., standalone: _Optional[float] = ..., contribution: _Optional[float] = ..., incremental: _Optional[float] = ..., is_position: bool = ..., position_count: _Optional[int] = ...) -> None: ...

class Position(_message.Message):
    __slots__ = ["losses", "path", "staged_losses", "times_unix_nanos"]
    LOSSES_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    STAGED_LOSSES_FIELD_NUMBER: _ClassVar[int]
    TIMES_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    losses: _containers.RepeatedScalarFieldContainer[float]
    path: str
    staged_losses: _containers.RepeatedScalarFieldContainer[float]
    times_unix_nanos: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, path: _Optional[str] = ..., losses: _Optional[_Iterable[float]] = ..., times_unix_nanos: _Optional[_Iterable[int]] = ..., staged_losses: _Optional[_Iterable[float]] = ...) -> None: ...

class PositionStatus(_message.Message):
    __slots__ = ["closed", "count", "path", "reached_unix_nanos", "revision", "unstaged"]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    REACHED_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    UNSTAGED_FIELD_NUMBER: _ClassVar[int]
    closed: bool
    count: int
    path: str
    reached_unix_nanos: int
    revision: int
    unstaged: bool
    def __init__(self, path: _Optional[str] = ..., revision: _Optional[int] = ..., count: _Optional[int] = ..., unstaged: bool = ..., closed: bool = ..., reached_unix_nanos: _Optional[int] = ...) -> None: ...

class ProducerStatus(_message.Message):
    __slots__ = ["last_seen_unix_nanos", "name", "offset", "running_hash", "source_position"]
    LAST_SEEN_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    RUNNING_HASH_FIELD_NUMBER: _ClassVar[int]
    SOURCE_POSITION_FIELD_NUMBER: _ClassVar[int]
    last_seen_unix_nanos: int
    name: str
    offset: int
    running_hash: int
    source_position: int
    def __init__(self, name: _Optional[str] = ..., offset: _Optional[int] = ..., running_hash: _Optional[int] = ..., last_seen_unix_nanos: _Optional[int] = ..., source_position: _Optional[int] = ...) -> None: ...

class Property(_message.Message):
    __slots__ = ["answer", "reason"]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    answer: Answer
    reason: str
    def __init__(self, answer: _Optional[_Union[Answer, str]] = ..., reason: _Optional[str] = ...) -> None: ...

class PushBookRequest(_message.Message):
    __slots__ = ["book", "book_id", "close", "enforce_limits", "positions", "priced_at_revision", "producer", "query", "reason", "remove", "scenario_set", "source_position", "update_id"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    BOOK_ID_FIELD_NUMBER: _ClassVar[int]
    CLOSE_FIELD_NUMBER: _ClassVar[int]
    ENFORCE_LIMITS_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    PRICED_AT_REVISION_FIELD_NUMBER: _ClassVar[int]
    PRODUCER_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REMOVE_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    SOURCE_POSITION_FIELD_NUMBER: _ClassVar[int]
    UPDATE_ID_FIELD_NUMBER: _ClassVar[int]
    book: str
    book_id: str
    close: _containers.RepeatedScalarFieldContainer[str]
    enforce_limits: bool
    positions: _containers.RepeatedCompositeFieldContainer[Position]
    priced_at_revision: int
    producer: str
    query: Query
    reason: str
    remove: _containers.RepeatedScalarFieldContainer[str]
    scenario_set: str
    source_position: int
    update_id: str
    def __init__(self, book: _Optional[str] = ..., update_id: _Optional[str] = ..., scenario_set: _Optional[str] = ..., positions: _Optional[_Iterable[_Union[Position, _Mapping]]] = ..., remove: _Optional[_Iterable[str]] = ..., close: _Optional[_Iterable[str]] = ..., enforce_limits: bool = ..., query: _Optional[_Union[Query, _Mapping]] = ..., reason: _Optional[str] = ..., priced_at_revision: _Optional[int] = ..., producer: _Optional[str] = ..., source_position: _Optional[int] = ..., book_id: _Optional[str] = ...) -> None: ...

class PushBookResponse(_message.Message):
    __slots__ = ["breaches", "duplicate", "rejection", "report", "revision"]
    BREACHES_FIELD_NUMBER: _ClassVar[int]
    DUPLICATE_FIELD_NUMBER: _ClassVar[int]
    REJECTION_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    breaches: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    duplicate: bool
    rejection: Rejection
    report: Report
    revision: int
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ..., rejection: _Optional[_Union[Rejection, _Mapping]] = ..., duplicate: bool = ..., breaches: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ..., revision: _Optional[int] = ...) -> None: ...

class PushRequest(_message.Message):
    __slots__ = ["batches", "query", "skip_report"]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    SKIP_REPORT_FIELD_NUMBER: _ClassVar[int]
    batches: _containers.RepeatedCompositeFieldContainer[Batch]
    query: Query
    skip_report: bool
    def __init__(self, batches: _Optional[_Iterable[_Union[Batch, _Mapping]]] = ..., query: _Optional[_Union[Query, _Mapping]] = ..., skip_report: bool = ...) -> None: ...

class PushResponse(_message.Message):
    __slots__ = ["breaches", "duplicate", "first_indices", "rejection", "report"]
    BREACHES_FIELD_NUMBER: _ClassVar[int]
    DUPLICATE_FIELD_NUMBER: _ClassVar[int]
    FIRST_INDICES_FIELD_NUMBER: _ClassVar[int]
    REJECTION_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    breaches: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    duplicate: bool
    first_indices: _containers.RepeatedScalarFieldContainer[int]
    rejection: Rejection
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ..., rejection: _Optional[_Union[Rejection, _Mapping]] = ..., duplicate: bool = ..., first_indices: _Optional[_Iterable[int]] = ..., breaches: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ...) -> None: ...

class Query(_message.Message):
    __slots__ = ["as_of_unix_nanos", "comparisons", "confidence", "definitions", "feeds", "measures"]
    class DefinitionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    AS_OF_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    COMPARISONS_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    DEFINITIONS_FIELD_NUMBER: _ClassVar[int]
    FEEDS_FIELD_NUMBER: _ClassVar[int]
    MEASURES_FIELD_NUMBER: _ClassVar[int]
    as_of_unix_nanos: int
    comparisons: _containers.RepeatedCompositeFieldContainer[Comparison]
    confidence: float
    definitions: _containers.ScalarMap[str, str]
    feeds: _containers.RepeatedScalarFieldContainer[str]
    measures: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, feeds: _Optional[_Iterable[str]] = ..., measures: _Optional[_Iterable[str]] = ..., comparisons: _Optional[_Iterable[_Union[Comparison, _Mapping]]] = ..., confidence: _Optional[float] = ..., definitions: _Optional[_Mapping[str, str]] = ..., as_of_unix_nanos: _Optional[int] = ...) -> None: ...

class Rejection(_message.Message):
    __slots__ = ["batch", "code", "expected_offset", "feed", "index", "limits", "message", "path", "too_large"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    CODE_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_OFFSET_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    TOO_LARGE_FIELD_NUMBER: _ClassVar[int]
    batch: int
    code: int
    expected_offset: int
    feed: str
    index: int
    limits: _containers.RepeatedCompositeFieldContainer[LimitCheck]
    message: str
    path: str
    too_large: bool
    def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ..., feed: _Optional[str] = ..., batch: _Optional[int] = ..., index: _Optional[int] = ..., expected_offset: _Optional[int] = ..., path: _Optional[str] = ..., limits: _Optional[_Iterable[_Union[LimitCheck, _Mapping]]] = ..., too_large: bool = ...) -> None: ...

class Replacement(_message.Message):
    __slots__ = ["background", "loss", "state", "weight"]
    BACKGROUND_FIELD_NUMBER: _ClassVar[int]
    LOSS_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    background: float
    loss: float
    state: str
    weight: float
    def __init__(self, loss: _Optional[float] = ..., weight: _Optional[float] = ..., state: _Optional[str] = ..., background: _Optional[float] = ...) -> None: ...

class Report(_message.Message):
    __slots__ = ["dominance", "feeds"]
    DOMINANCE_FIELD_NUMBER: _ClassVar[int]
    FEEDS_FIELD_NUMBER: _ClassVar[int]
    dominance: _containers.RepeatedCompositeFieldContainer[Dominance]
    feeds: _containers.RepeatedCompositeFieldContainer[FeedReport]
    def __init__(self, feeds: _Optional[_Iterable[_Union[FeedReport, _Mapping]]] = ..., dominance: _Optional[_Iterable[_Union[Dominance, _Mapping]]] = ...) -> None: ...

class RollBookRequest(_message.Message):
    __slots__ = ["book", "reason", "scenario_set"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    book: str
    reason: str
    scenario_set: str
    def __init__(self, book: _Optional[str] = ..., scenario_set: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class RollBookResponse(_message.Message):
    __slots__ = ["book", "breaches"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    BREACHES_FIELD_NUMBER: _ClassVar[int]
    book: Book
    breaches: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    def __init__(self, book: _Optional[_Union[Book, _Mapping]] = ..., breaches: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ...) -> None: ...

class RollingRequest(_message.Message):
    __slots__ = ["feed", "measures", "step", "window"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    MEASURES_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    feed: str
    measures: _containers.RepeatedScalarFieldContainer[str]
    step: int
    window: int
    def __init__(self, feed: _Optional[str] = ..., window: _Optional[int] = ..., measures: _Optional[_Iterable[str]] = ..., step: _Optional[int] = ...) -> None: ...

class RollingResponse(_message.Message):
    __slots__ = ["feed_id", "revision", "rows"]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    feed_id: str
    revision: int
    rows: _containers.RepeatedCompositeFieldContainer[RollingRow]
    def __init__(self, rows: _Optional[_Iterable[_Union[RollingRow, _Mapping]]] = ..., feed_id: _Optional[str] = ..., revision: _Optional[int] = ...) -> None: ...

class RollingRow(_message.Message):
    __slots__ = ["index", "time_unix_nanos", "values"]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    index: int
    time_unix_nanos: int
    values: _containers.RepeatedCompositeFieldContainer[RollingValue]
    def __init__(self, index: _Optional[int] = ..., time_unix_nanos: _Optional[int] = ..., values: _Optional[_Iterable[_Union[RollingValue, _Mapping]]] = ...) -> None: ...

class RollingValue(_message.Message):
    __slots__ = ["note", "value"]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    note: str
    value: float
    def __init__(self, value: _Optional[float] = ..., note: _Optional[str] = ...) -> None: ...

class SampleValues(_message.Message):
    __slots__ = ["background", "loss", "state", "weight"]
    BACKGROUND_FIELD_NUMBER: _ClassVar[int]
    LOSS_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    background: float
    loss: float
    state: str
    weight: float
    def __init__(self, loss: _Optional[float] = ..., weight: _Optional[float] = ..., state: _Optional[str] = ..., background: _Optional[float] = ...) -> None: ...

class Scenario(_message.Message):
    __slots__ = ["background", "index", "loss", "sample_weight", "state", "time_unix_nanos", "weight"]
    BACKGROUND_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    LOSS_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    background: float
    index: int
    loss: float
    sample_weight: float
    state: str
    time_unix_nanos: int
    weight: float
    def __init__(self, index: _Optional[int] = ..., loss: _Optional[float] = ..., weight: _Optional[float] = ..., sample_weight: _Optional[float] = ..., time_unix_nanos: _Optional[int] = ..., state: _Optional[str] = ..., background: _Optional[float] = ...) -> None: ...

class ScenarioSet(_message.Message):
    __slots__ = ["count", "id", "states", "times_unix_nanos", "weights"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    TIMES_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    count: int
    id: str
    states: _containers.RepeatedScalarFieldContainer[str]
    times_unix_nanos: _containers.RepeatedScalarFieldContainer[int]
    weights: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ..., times_unix_nanos: _Optional[_Iterable[int]] = ..., weights: _Optional[_Iterable[float]] = ..., states: _Optional[_Iterable[str]] = ...) -> None: ...

class SetLimitRequest(_message.Message):
    __slots__ = ["feed", "feed_id", "limit", "reason"]
    FEED_FIELD_NUMBER: _ClassVar[int]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    feed: str
    feed_id: str
    limit: Limit
    reason: str
    def __init__(self, feed: _Optional[str] = ..., limit: _Optional[_Union[Limit, _Mapping]] = ..., feed_id: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class SetLimitResponse(_message.Message):
    __slots__ = ["breaches", "status"]
    BREACHES_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    breaches: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    status: LimitStatus
    def __init__(self, status: _Optional[_Union[LimitStatus, _Mapping]] = ..., breaches: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ...) -> None: ...

class Snapshot(_message.Message):
    __slots__ = ["key", "limits", "name", "query", "report", "time_unix_nanos"]
    KEY_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIX_NANOS_FIELD_NUMBER: _ClassVar[int]
    key: str
    limits: _containers.RepeatedCompositeFieldContainer[LimitStatus]
    name: str
    query: Query
    report: Report
    time_unix_nanos: int
    def __init__(self, name: _Optional[str] = ..., time_unix_nanos: _Optional[int] = ..., key: _Optional[str] = ..., query: _Optional[_Union[Query, _Mapping]] = ..., report: _Optional[_Union[Report, _Mapping]] = ..., limits: _Optional[_Iterable[_Union[LimitStatus, _Mapping]]] = ...) -> None: ...

class StageScenariosRequest(_message.Message):
    __slots__ = ["book", "scenario_set"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    book: str
    scenario_set: ScenarioSet
    def __init__(self, book: _Optional[str] = ..., scenario_set: _Optional[_Union[ScenarioSet, _Mapping]] = ...) -> None: ...

class StageScenariosResponse(_message.Message):
    __slots__ = ["book"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    book: Book
    def __init__(self, book: _Optional[_Union[Book, _Mapping]] = ...) -> None: ...

class TakeSnapshotRequest(_message.Message):
    __slots__ = ["name", "query", "reason"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    name: str
    query: Query
    reason: str
    def __init__(self, name: _Optional[str] = ..., query: _Optional[_Union[Query, _Mapping]] = ..., reason: _Optional[str] = ...) -> None: ...

class TakeSnapshotResponse(_message.Message):
    __slots__ = ["duplicate", "snapshot"]
    DUPLICATE_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    duplicate: bool
    snapshot: Snapshot
    def __init__(self, snapshot: _Optional[_Union[Snapshot, _Mapping]] = ..., duplicate: bool = ...) -> None: ...

class Timeline(_message.Message):
    __slots__ = ["interval", "window_count"]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    WINDOW_COUNT_FIELD_NUMBER: _ClassVar[int]
    interval: _duration_pb2.Duration
    window_count: int
    def __init__(self, window_count: _Optional[int] = ..., interval: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class UpdateBookRequest(_message.Message):
    __slots__ = ["book", "book_id", "close", "enforce_limits", "positions", "priced_at_revision", "producer", "query", "reason", "remove", "scenario_set", "source_position", "update_id"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    BOOK_ID_FIELD_NUMBER: _ClassVar[int]
    CLOSE_FIELD_NUMBER: _ClassVar[int]
    ENFORCE_LIMITS_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    PRICED_AT_REVISION_FIELD_NUMBER: _ClassVar[int]
    PRODUCER_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REMOVE_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    SOURCE_POSITION_FIELD_NUMBER: _ClassVar[int]
    UPDATE_ID_FIELD_NUMBER: _ClassVar[int]
    book: str
    book_id: str
    close: _containers.RepeatedScalarFieldContainer[str]
    enforce_limits: bool
    positions: _containers.RepeatedCompositeFieldContainer[Position]
    priced_at_revision: int
    producer: str
    query: Query
    reason: str
    remove: _containers.RepeatedScalarFieldContainer[str]
    scenario_set: str
    source_position: int
    update_id: str
    def __init__(self, book: _Optional[str] = ..., update_id: _Optional[str] = ..., scenario_set: _Optional[str] = ..., positions: _Optional[_Iterable[_Union[Position, _Mapping]]] = ..., remove: _Optional[_Iterable[str]] = ..., close: _Optional[_Iterable[str]] = ..., enforce_limits: bool = ..., query: _Optional[_Union[Query, _Mapping]] = ..., reason: _Optional[str] = ..., priced_at_revision: _Optional[int] = ..., producer: _Optional[str] = ..., source_position: _Optional[int] = ..., book_id: _Optional[str] = ...) -> None: ...

class UpdateBookResponse(_message.Message):
    __slots__ = ["breaches", "duplicate", "report", "revision"]
    BREACHES_FIELD_NUMBER: _ClassVar[int]
    DUPLICATE_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    breaches: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    duplicate: bool
    report: Report
    revision: int
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ..., duplicate: bool = ..., breaches: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ..., revision: _Optional[int] = ...) -> None: ...

class UpdateFeedRequest(_message.Message):
    __slots__ = ["feed_id", "name", "reason", "settings"]
    FEED_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    feed_id: str
    name: str
    reason: str
    settings: FeedSettings
    def __init__(self, name: _Optional[str] = ..., settings: _Optional[_Union[FeedSettings, _Mapping]] = ..., reason: _Optional[str] = ..., feed_id: _Optional[str] = ...) -> None: ...

class UpdateFeedResponse(_message.Message):
    __slots__ = ["breaches", "feed"]
    BREACHES_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    breaches: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    feed: Feed
    def __init__(self, feed: _Optional[_Union[Feed, _Mapping]] = ..., breaches: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ...) -> None: ...

class WatchBreachesRequest(_message.Message):
    __slots__ = ["after", "deleted_feed_id", "feed", "history_only", "include_beneath"]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    DELETED_FEED_ID_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    HISTORY_ONLY_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_BENEATH_FIELD_NUMBER: _ClassVar[int]
    after: BreachCursor
    deleted_feed_id: str
    feed: str
    history_only: bool
    include_beneath: bool
    def __init__(self, feed: _Optional[str] = ..., after: _Optional[_Union[BreachCursor, _Mapping]] = ..., history_only: bool = ..., include_beneath: bool = ..., deleted_feed_id: _Optional[str] = ...) -> None: ...

class WatchBreachesResponse(_message.Message):
    __slots__ = ["cursor", "events"]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    cursor: BreachCursor
    events: _containers.RepeatedCompositeFieldContainer[LimitEvent]
    def __init__(self, events: _Optional[_Iterable[_Union[LimitEvent, _Mapping]]] = ..., cursor: _Optional[_Union[BreachCursor, _Mapping]] = ...) -> None: ...

class WatchRequest(_message.Message):
    __slots__ = ["min_interval", "query"]
    MIN_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    min_interval: _duration_pb2.Duration
    query: Query
    def __init__(self, query: _Optional[_Union[Query, _Mapping]] = ..., min_interval: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class WatchResponse(_message.Message):
    __slots__ = ["deleted_feeds", "report"]
    DELETED_FEEDS_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    deleted_feeds: _containers.RepeatedScalarFieldContainer[str]
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ..., deleted_feeds: _Optional[_Iterable[str]] = ...) -> None: ...

class WhatIfRequest(_message.Message):
    __slots__ = ["book", "orders", "positions", "query", "remove", "scenario_set"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    REMOVE_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    book: str
    orders: _containers.RepeatedScalarFieldContainer[str]
    positions: _containers.RepeatedCompositeFieldContainer[Position]
    query: Query
    remove: _containers.RepeatedScalarFieldContainer[str]
    scenario_set: str
    def __init__(self, book: _Optional[str] = ..., scenario_set: _Optional[str] = ..., positions: _Optional[_Iterable[_Union[Position, _Mapping]]] = ..., remove: _Optional[_Iterable[str]] = ..., query: _Optional[_Union[Query, _Mapping]] = ..., orders: _Optional[_Iterable[str]] = ...) -> None: ...

class WhatIfResponse(_message.Message):
    __slots__ = ["after", "allowed", "before", "dominance", "limits"]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    ALLOWED_FIELD_NUMBER: _ClassVar[int]
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    DOMINANCE_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    after: Report
    allowed: bool
    before: Report
    dominance: _containers.RepeatedCompositeFieldContainer[Dominance]
    limits: _containers.RepeatedCompositeFieldContainer[LimitCheck]
    def __init__(self, before: _Optional[_Union[Report, _Mapping]] = ..., after: _Optional[_Union[Report, _Mapping]] = ..., allowed: bool = ..., limits: _Optional[_Iterable[_Union[LimitCheck, _Mapping]]] = ..., dominance: _Optional[_Iterable[_Union[Dominance, _Mapping]]] = ...) -> None: ...

class Witness(_message.Message):
    __slots__ = ["first", "moment", "second", "threshold"]
    FIRST_FIELD_NUMBER: _ClassVar[int]
    MOMENT_FIELD_NUMBER: _ClassVar[int]
    SECOND_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    first: float
    moment: int
    second: float
    threshold: float
    def __init__(self, threshold: _Optional[float] = ..., moment: _Optional[int] = ..., first: _Optional[float] = ..., second: _Optional[float] = ...) -> None: ...

class Verdict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Cost(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Answer(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class LimitEventKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Cause(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
