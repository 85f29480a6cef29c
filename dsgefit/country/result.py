"""The results of `calibrate` and `moments`."""

from dsgefit.country.page import calibration_page, moments_page
from dsgefit.country.record import CalibrationRecord, MomentsRecord
from dsgefit.fit.result import Result, WithMoments
from dsgefit.report.document import Document


class Calibration(Result):
    """A country's estimates, with its first moments and the verdict on consumption."""

    record_type = CalibrationRecord
    record: CalibrationRecord

    def document(self) -> Document:
        return calibration_page(self.record)


class DataMoments(WithMoments[MomentsRecord]):
    """A country's moments and first-moment parameters."""

    kind = "moments"
    record_type = MomentsRecord

    def document(self) -> Document:
        return moments_page(self.record)
